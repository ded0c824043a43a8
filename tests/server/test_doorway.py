import asyncio
from types import SimpleNamespace

from warmlap.server.doorway import StreamDoorway
from warmlap.server.settings import Settings

MESSAGE = bytes(8 << 20)


def test_streams_that_keep_opening_do_not_keep_the_earlier_ones_unread():
    async def read():
        await asyncio.sleep(0.002)
        return MESSAGE

    async def scenario():
        doorway, reads = StreamDoorway(Settings(1, 1 << 33)), []
        while len(reads) <= 20 or not reads[20].done():
            assert len(reads) < 3000
            doorway.note_a_new_stream("a proxy")
            reads.append(asyncio.create_task(doorway.read(SimpleNamespace(read=read), "a proxy")))
            await asyncio.sleep(0.001)
        return reads[20].result()

    assert asyncio.run(scenario()) is MESSAGE
