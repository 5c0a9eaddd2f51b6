"""The background check, the Problems panel and the Check menu.

`background_checker` checks each open file with the checker that `checkers` caches. `panel` sorts the
findings into `groups`, lists them in `finding_list` and explains the selected one in `details`. `reveal`
shows a finding in the other panels. `card` applies one fix; `fix_all` and `fix_dialog` apply many.
"""
