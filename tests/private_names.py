"""The engine's files are compiled together, so one's private name could capture another's use."""

import re
from collections.abc import Iterator
from pathlib import Path

_PRIVATE = re.compile(r"^namespace \{\n(.*?)^\}  // namespace$", re.DOTALL | re.MULTILINE)
# As clang-format lays them out, only a namespace's own declarations start a line.
_FUNCTION = re.compile(
    r"^(?!template|static_assert|struct|using)[\w\[][^\n(=;{]*? (\w+)\(", re.MULTILINE
)
_TYPE = re.compile(r"^(?:struct|class|enum class|enum|using(?! namespace)) (\w+) ", re.MULTILINE)
_CONSTANTS = re.compile(r"^(?:(?:inline )?constexpr [^(;]*=|enum (?!class))[^;]*", re.MULTILINE)


def declared(text: str) -> set[str]:
    text = re.sub(r"//.*", "", text)
    constants = "\n".join(_CONSTANTS.findall(text))
    names = re.findall(r"(?:[,{]\s*|\S (?=\w+ =))(k[A-Z]\w*)", constants)
    return {*names, *_FUNCTION.findall(text), *_TYPE.findall(text)}


def clashes(engine: Path) -> Iterator[str]:
    texts = {file.relative_to(engine): file.read_text() for file in sorted(engine.rglob("*.?pp"))}
    names = {file: declared(text) for file, text in texts.items()}
    for file, text in texts.items():
        private = declared("".join(_PRIVATE.findall(text))) if file.suffix == ".cpp" else set()
        for other in sorted(texts.keys() - {file}):
            for name in sorted(private & names[other]):
                yield f"{file} keeps {name} private, but {other} declares one too"
