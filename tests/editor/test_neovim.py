"""The manual's lines for Neovim, in Neovim."""

import subprocess
from pathlib import Path

MANUAL = Path(__file__).parents[2] / "docs" / "editors.md"

# Neovim counts columns in bytes, and the protocol does not.
LINE = 'func F(size: int) -> int { warning("größer 🙂"); return szie; }'

SCRIPT = """
vim.wait(60000, function() return #vim.diagnostic.get(0) > 0 end)
local found = vim.diagnostic.get(0)[1]
local marked = vim.api.nvim_get_current_line():sub(found.col + 1, found.end_col)
vim.fn.writefile({ vim.bo.filetype, marked }, "found.txt")
"""


def test_an_error_is_marked_at_its_place(tmp_path):
    lines = MANUAL.read_text(encoding="utf-8").split("```lua\n")[1].split("```")[0]
    for name, text in {"init.lua": lines, "script.lua": SCRIPT, "f.gr": LINE}.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    command = ["nvim", "--headless", "--clean", "-u", "init.lua", "f.gr", "-c", "luafile script.lua", "-c", "qa!"]
    subprocess.run(command, cwd=tmp_path, stdin=subprocess.DEVNULL, timeout=120, check=True)
    assert (tmp_path / "found.txt").read_text().split() == ["graphalg", "szie"]
