"""The FuseSoC core file."""

from typing import Any

import yaml


def core_file(manifest: dict[str, Any]) -> str:
    name = manifest["name"]

    def target(description: str, filesets: list[str], top: str, flow: str, tool: str) -> dict[str, Any]:
        return {
            "description": description,
            "filesets": filesets,
            "toplevel": top,
            "flow": flow,
            "flow_options": {"tool": tool},
        }

    core = {
        "name": f"liteconv:cores:{name}:0",
        "description": "{kind} ({arch}), {input} to {output}".format_map(manifest),
        "filesets": {
            "rtl": {"files": [f"{name}.v"], "file_type": "verilogSource"},
            "tb": {"files": [f"{name}_tb.v"], "file_type": "verilogSource"},
        },
        "targets": {
            "default": {"filesets": ["rtl"], "toplevel": name},
            "sim": target("Run the self-checking test bench", ["rtl", "tb"], f"{name}_tb", "sim", "icarus"),
            "lint": target("Lint the core", ["rtl"], name, "lint", "verilator"),
        },
    }
    return "CAPI=2:\n" + yaml.safe_dump(core, sort_keys=False)
