"""The public modules, and the site's page for each package of them."""

REFERENCE = {
    "mvtsp_kit": [""],
    "mvtsp_kit.paper": [
        *("", ".basics", ".flows", ".kernel", ".algebraic", ".dp"),
        *(".out_tree", ".polyspace", ".counts", ".approx"),
    ],
    "mvtsp_kit.polynomials": ["", ".symbolic", ".numeric"],
    "mvtsp_kit.generate": [""],
    "mvtsp_kit.drawing": [""],
    "mvtsp_kit.scheduling": [""],
    "mvtsp_widgets": [""],
}


def reference_page(package: str, parts: list[str]) -> str:
    def section(module: str) -> str:
        rule = ("=" if module == package else "-") * len(module)
        inherited = "   :inherited-members: BaseException, tuple\n" * (module == "mvtsp_kit")
        return f"{module}\n{rule}\n\n.. automodule:: {module}\n   :members:\n{inherited}"

    return "\n".join(section(package + part) for part in parts)
