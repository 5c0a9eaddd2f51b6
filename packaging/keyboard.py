"""Real key presses for the window in front, by each system's own tool."""

import subprocess
import sys

# Each key for xdotool, for Windows's SendKeys and for AppleScript.
_KEYS = {
    "find": ("ctrl+f", "^f", 'keystroke "f" using command down'),
    "rename": ("F2", "{F2}", "key code 120"),
    "select all": ("ctrl+a", "^a", 'keystroke "a" using command down'),
    "enter": ("Return", "{ENTER}", "key code 36"),
    "escape": ("Escape", "{ESC}", "key code 53"),
    "manual": ("F1", "{F1}", "key code 122"),
    "next problem": ("F8", "{F8}", "key code 100"),
    "fix": ("ctrl+period", "^.", 'keystroke "." using command down'),
    "save": ("ctrl+s", "^s", 'keystroke "s" using command down'),
    "quit": ("ctrl+q", "^q", 'keystroke "q" using command down'),
}


def press(name: str) -> None:
    x11, windows, macos = _KEYS[name]
    _send(["key", x11], windows, macos)


def type_letters(letters: str) -> None:
    _send(["type", letters], letters, f'keystroke "{letters}"')


def _send(x11: list[str], windows: str, macos: str) -> None:
    if sys.platform == "win32":
        script = f"(New-Object -ComObject WScript.Shell).SendKeys('{windows}')"
        command = ["powershell", "-NoProfile", "-Command", script]
    elif sys.platform == "darwin":
        command = ["osascript", "-e", f'tell application "System Events" to {macos}']
    else:
        command = ["xdotool", *x11]
    subprocess.run(command, check=True)
