"""The Check > Cores menu, which limits the jobs of the window and of the commands."""

from functools import partial

from cgnsview.gui.shell.actions import ActionSpec
from cgnsview.gui.shell.workbench import Workbench
from cgnsview.parallel import jobs
from cgnsview.tree.text import counted

# The setting's value for no limit.
_ALL = 0


def install(window: Workbench) -> None:
    cores = jobs.usable_cores()
    chosen = jobs.limit_in_settings() or _ALL

    def choose(count: int) -> None:
        nonlocal chosen
        chosen = count
        window.settings.setValue(jobs.SETTING, count)
        # The file is what the work and the commands read.
        window.settings.sync()
        if (used := jobs.job_count()) != min(count or cores, cores):
            window.notify(f"Saved, but --jobs or {jobs.VARIABLE} gives this window {counted(used, 'core')}")

    def is_chosen(count: int) -> bool:
        return count == chosen

    fewer = {2**power for power in range(cores.bit_length()) if 2**power < cores}
    for count in sorted({_ALL, chosen, *fewer}):
        title = f"Use at Most {count}" if count else f"Use All ({cores})"
        run, checked = partial(choose, count), partial(is_chosen, count)
        spec = ActionSpec(f"cores_{count}", title, run, checked=checked, section="cores", choice="cores")
        window.add_action("Check/Cores", spec)
