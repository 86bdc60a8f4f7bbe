"""The kernels of the servers that we start: they run this Python, and end with their page."""

from collections import Counter
from typing import Any

from ipykernel.kernelspec import RESOURCES, get_kernel_dict
from jupyter_client.kernelspec import KernelSpec, KernelSpecManager
from jupyter_server.services.kernels.kernelmanager import AsyncMappingKernelManager

_LOOK_SECONDS = 5
_LOOKS_AFTER_CLOSING = 4
_LOOKS_WHILE_LOADING = 24


class ThisPython(KernelSpecManager):
    """Means this Python by "python3". An installed kernel of that name may lack this package."""

    def find_kernel_specs(self) -> dict[str, str]:
        return super().find_kernel_specs() | {"python3": RESOURCES}

    def get_kernel_spec(self, kernel_name: str) -> KernelSpec:
        if kernel_name.lower() != "python3":
            return super().get_kernel_spec(kernel_name)
        return KernelSpec(resource_dir=RESOURCES, **get_kernel_dict())


class PageKernels(AsyncMappingKernelManager):
    """Ends a kernel whose page is gone, since a closing page cannot be relied on to say so.

    Looks are counted, and not seconds, so that a laptop's sleep does not end a page that is open.
    """

    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)  # type: ignore[no-untyped-call]
        self.cull_idle_timeout = self.cull_interval = _LOOK_SECONDS
        self._looks_alone: Counter[str] = Counter()
        self._had_page: set[str] = set()

    def notify_connect(self, kernel_id: str) -> None:
        super().notify_connect(kernel_id)  # type: ignore[no-untyped-call]
        self._had_page.add(kernel_id)

    async def cull_kernel_if_idle(self, kernel_id: str) -> None:
        is_alone = not self.kernel_model(kernel_id)["connections"]  # type: ignore[no-untyped-call]
        self._looks_alone[kernel_id] = self._looks_alone[kernel_id] + 1 if is_alone else 0
        most = _LOOKS_AFTER_CLOSING if kernel_id in self._had_page else _LOOKS_WHILE_LOADING
        if self._looks_alone[kernel_id] > most:
            await self.shutdown_kernel(kernel_id)  # type: ignore[no-untyped-call]
