"""The manifests, on a real API server. It has no nodes, so no pod runs."""

import subprocess
from functools import partial

import pytest
import trustme
import yaml

from tests.deploy.tools import COMPONENTS, build, free_port, run, running
from tests.serving import eventually


@pytest.fixture(scope="module")
def kubectl(tmp_path_factory):
    folder, authority = tmp_path_factory.mktemp("cluster"), trustme.CA()
    issued = authority.issue_cert("127.0.0.1")
    authority.cert_pem.write_to_path(folder / "ca")
    issued.cert_chain_pems[0].write_to_path(folder / "certificate")
    issued.private_key_pem.write_to_path(folder / "key")
    (folder / "tokens").write_text("secret,admin,1,system:masters\n")
    store, peer = (f"http://127.0.0.1:{free_port()}" for _ in range(2))
    port = free_port()
    etcd = [
        f"--data-dir={folder}/data",
        f"--listen-client-urls={store}",
        f"--advertise-client-urls={store}",
        f"--listen-peer-urls={peer}",
    ]
    api = [
        f"--etcd-servers={store}",
        "--bind-address=127.0.0.1",
        "--advertise-address=127.0.0.1",
        "--endpoint-reconciler-type=none",
        f"--secure-port={port}",
        f"--tls-cert-file={folder}/certificate",
        f"--tls-private-key-file={folder}/key",
        f"--token-auth-file={folder}/tokens",
        f"--service-account-key-file={folder}/key",
        f"--service-account-signing-key-file={folder}/key",
        f"--service-account-issuer=https://127.0.0.1:{port}",
        "--service-cluster-ip-range=10.0.0.0/24",
    ]
    command = [
        "kubectl",
        "--kubeconfig=/dev/null",
        f"--cache-dir={folder}/cache",
        f"--server=https://127.0.0.1:{port}",
        f"--certificate-authority={folder}/ca",
        "--token=secret",
        "--warnings-as-errors",
    ]
    quietly = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with running("etcd", *etcd, **quietly), running("kube-apiserver", *api, **quietly):
        eventually(lambda: not subprocess.call([*command, "get", "--raw=/readyz"], **quietly), 180)
        yield partial(run, *command)


@pytest.mark.parametrize("components", [[], [*COMPONENTS, "envoy"]], ids=len)
@pytest.mark.parametrize("overlay", ["cpu", "gpu"])
def test_each_overlay_is_accepted_under_the_restricted_level(
    kubectl, tmp_path, overlay, components
):
    name = f"{overlay}-{len(components)}"
    kubectl("create", "namespace", name)
    kubectl("label", "namespace", name, "pod-security.kubernetes.io/enforce=restricted")
    kubectl("create", "serviceaccount", "default", "--namespace", name)

    def apply(*objects):
        kubectl("apply", "-n", name, "--validate=strict", "-f-", input=yaml.safe_dump_all(objects))

    for (kind, own), each in build(tmp_path, overlay, components).items():
        # That kind comes with the Prometheus Operator.
        if kind != "ServiceMonitor":
            apply(each)
        if kind == "Deployment":
            # The level is enforced on pods, which no controller is here to make.
            spec = each["spec"]["template"]["spec"]
            pod = {"apiVersion": "v1", "kind": "Pod", "metadata": {"name": own}, "spec": spec}
            apply(pod)
            del spec["securityContext"]
            with pytest.raises(AssertionError, match="violates PodSecurity"):
                apply(pod | {"metadata": {"name": "unguarded"}})
