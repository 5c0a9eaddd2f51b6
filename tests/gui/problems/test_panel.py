import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QAbstractItemModelTester
from PySide6.QtWidgets import QLabel, QPushButton

from cgnsview.checks.report import DetailedFinding, Report
from cgnsview.checks.rule import Severity
from cgnsview.gui.problems.card import FindingCard, FindingCards, apply_fix
from cgnsview.gui.problems.fix_dialog import FixAllDialog
from cgnsview.sids import build
from cgnsview.tree import edits
from tests.checks.meshes import ZONE, tetrahedra, value, wall, with_entry
from tests.gui.driving import press

pytestmark = pytest.mark.without_3d
DENSITY = f"{ZONE}/Flow/Density"


def sound():
    faces = wall(build.location("FaceCenter"), build.point_range(4, 11))
    return tetrahedra(faces, build.solution("Flow", "CellCenter", Density=np.ones(3)))


def faulty():
    """Two errors, of which the second has a fix, and a warning that has one."""
    root = with_entry(with_entry(sound(), DENSITY, 1, np.nan), ZONE, 1, 13)
    return edits.set_value(root, f"{ZONE}/ZoneBC/Wall/GridLocation", "CellCenter")


@pytest.fixture
def panel(window):
    window.show_panel("problems")
    return window.docks["problems"].widget()


def titles(panel):
    return [group.title for group in panel.rows.groups]


def click_row(qtbot, panel, row):
    panel.view.scrollTo(panel.rows.index(row))
    centre = panel.view.visualRect(panel.rows.index(row)).center()
    qtbot.mouseClick(panel.view.viewport(), Qt.MouseButton.LeftButton, pos=centre)


def test_a_file_is_checked_on_opening_and_after_each_edit(panel, show, settle):
    file = show(sound())
    assert (file.report.badge("/").state, panel.empty.text()) == ("fine", "No problems found")
    file.apply("Spoil", lambda root: with_entry(root, DENSITY, 1, np.nan))
    settle()
    assert (file.report.badge(ZONE).state, titles(panel)) == ("error", ["non-finite-value"])
    assert panel.status.text() == "1 error"


def test_checks_that_were_not_made_are_listed_under_their_blocker(qtbot, panel, show, settle):
    ids = f"{ZONE}/Cells/ElementConnectivity"
    file = show(with_entry(sound(), ids, 1, 99))
    assert panel.not_checked_button.text() == f"{len(file.report.skipped)} not checked"
    qtbot.mouseClick(panel.not_checked_button, Qt.MouseButton.LeftButton)
    rows = panel.not_checked
    heading = rows.topLevelItem(0)
    assert rows.isVisible() and heading.text(0).endswith(f"blocked by vertex-id-out-of-range at {ids}")
    assert "inverted-cell" in [heading.child(row).text(0) for row in range(heading.childCount())]
    qtbot.mouseClick(rows.viewport(), Qt.MouseButton.LeftButton, pos=rows.visualItemRect(heading).center())
    assert file.selection == (ids,)
    file.apply("Repair", lambda root: with_entry(root, ids, 1, 2))
    settle()
    assert not rows.isVisible() and not panel.not_checked_button.isVisible()


def test_a_node_that_shares_a_cause_shows_where_it_is_reported(qtbot, show):
    bcs = [build.bc(name, "BCWall", build.location("FaceCenter"), build.point_range(4, 11)) for name in "AB"]
    file, cards = show(tetrahedra(build.zone_bc(*bcs))), FindingCards()
    qtbot.addWidget(cards)
    cards.show_node(file, f"{ZONE}/ZoneBC/A")
    assert f"At {ZONE}/ZoneBC/B: B shares" in cards.cards[0].message.text().replace("\u200b", "")
    cards.show_node(file, f"{ZONE}/ZoneBC/B")
    assert cards.cards[0].message.text().startswith("B shares")


def test_choosing_a_problem_shows_its_node_row_and_place(qtbot, panel, show):
    file = show(with_entry(sound(), DENSITY, 1, np.nan))
    with qtbot.waitSignal(file.entry_requested) as row, qtbot.waitSignal(file.regions_requested) as place:
        click_row(qtbot, panel, 1)
    assert file.selection == (DENSITY,)
    assert row.args == [DENSITY, 1]
    assert place.args[0][0].ids.tolist() == [1]


def test_a_double_click_opens_the_cell_or_the_table(qtbot, window, panel, show, settle):
    def double_click():
        window.show_panel("problems")
        click_row(qtbot, panel, 1)
        centre = panel.view.visualRect(panel.rows.index(1)).center()
        qtbot.mouseDClick(panel.view.viewport(), Qt.MouseButton.LeftButton, pos=centre)
        settle()

    inverted = [1, 2, 3, 4, 5, 2, 3, 6, 2, 6, 3, 4]
    file = show(edits.set_value(sound(), f"{ZONE}/Cells/ElementConnectivity", inverted))
    with qtbot.waitSignal(file.element_requested) as cell:
        double_click()
    assert cell.args == [ZONE, 1]
    show(with_entry(sound(), DENSITY, 1, np.nan))
    double_click()
    assert not window.docks["data"].visibleRegion().isEmpty()


def test_next_and_previous_go_round(qtbot, window, panel, show):
    file = show(faulty())
    assert window.commands["next_problem"].shortcut().toString() == "F8"
    visited = []
    for name in ["next_problem"] * 4 + ["previous_problem"] * 2:
        window.commands[name].trigger()
        visited.append(file.selection[0].rpartition("/")[2])
    assert visited == ["Zone", "Density", "Wall", "Zone", "Wall", "Density"]
    qtbot.keyClick(panel.view, Qt.Key.Key_Up)
    qtbot.keyClick(panel.view, Qt.Key.Key_Up)
    assert file.selection == (ZONE,)


def test_a_fix_says_what_it_does_and_can_be_undone(qtbot, window, panel, show, settle):
    file = show(faulty())
    click_row(qtbot, panel, 1)
    finding = panel.chosen
    settle()
    (card,) = window.docks["properties"].widget().header.findings.cards
    assert (card.finding, panel.details.isVisible()) == (finding, False)
    window.docks["properties"].hide()
    qtbot.mouseClick(panel.details.card.fix_button, Qt.MouseButton.LeftButton)
    apply_fix(file, finding)
    settle()
    apply_fix(file, finding)
    settle()
    assert list(file.document.history) == ["Set the zone's cell count to 3"]
    assert value(file.root, ZONE)[0, 1] == 3 and "wrong-cell-count" not in titles(panel)
    window.commands["next_problem"].trigger()
    assert file.selection == (DENSITY,)
    file.enqueue("Undo", file.document.undo)
    settle()
    assert "wrong-cell-count" in titles(panel)


def texts(widget):
    return "\n".join(label.text() for label in widget.findChildren(QLabel))


def fix_all_dialog(window):
    window.commands["fix_all"].trigger()
    return next(dialog for dialog in window.findChildren(FixAllDialog) if dialog.isVisible())


def with_a_choice():
    """As `faulty`, with a family name that may be a misspelling."""
    root = edits.insert(faulty(), "/Base", build.family("Farfield"))
    return edits.insert(root, f"{ZONE}/ZoneBC/Wall", build.family_name("Farfeld"))


def test_fix_all_leaves_unsafe_fixes_unticked_and_says_why(window, panel, show, settle):
    show(with_a_choice())
    dialog = fix_all_dialog(window)
    assert dialog.choices() == {
        ("wrong-cell-count", True): True,
        ("wrong-element-dimension", True): True,
        ("missing-family", False): False,
    }
    assert "may be a misspelling of the family Farfield" in texts(dialog)
    press(dialog, "Apply 2 Fixes")
    settle()
    assert titles(panel) == ["non-finite-value", "missing-family"]
    dialog = fix_all_dialog(window)
    assert not dialog.fix_button.isEnabled()
    press(dialog, "Cancel")


def test_fix_all_follows_the_ticks(window, panel, show, settle):
    file = show(with_a_choice())
    dialog = fix_all_dialog(window)
    dialog.boxes["wrong-cell-count", True].click()
    dialog.boxes["missing-family", False].click()
    press(dialog, "Apply 2 Fixes")
    settle()
    assert sorted(titles(panel)) == ["non-finite-value", "wrong-cell-count"]
    assert "/Base/Farfeld" in file.document


def test_an_unsafe_fix_shows_its_reason_beside_its_button(qtbot, panel, show, settle):
    file = show(with_a_choice())
    panel.details.show_item(file, panel.rows.groups[titles(panel).index("missing-family")])
    assert "1 unsafe fix. The name may be a misspelling" in texts(panel.details.widget())
    card = FindingCard(file, next(each for each in file.report.findings if each.rule == "missing-family"))
    qtbot.addWidget(card)
    assert "Unsafe: The name may be a misspelling" in texts(card)
    card.fix_button.click()
    settle()
    assert "/Base/Farfeld" in file.document


def test_fix_all_asks_and_is_one_step(window, panel, show, settle):
    file = show(faulty())
    dialog = fix_all_dialog(window)
    assert "Zone: Set the zone's cell count to 3" in texts(dialog)
    press(dialog, "Apply 2 Fixes")
    settle()
    assert (titles(panel), len(file.document.history)) == (["non-finite-value"], 1)
    assert not window.commands["fix_all"].isEnabled()


def test_the_fixes_of_one_rule(qtbot, panel, show, settle):
    show(faulty())
    click_row(qtbot, panel, 0)
    qtbot.mouseClick(panel.details.widget().findChild(QPushButton), Qt.MouseButton.LeftButton)
    settle()
    assert titles(panel) == ["non-finite-value", "wrong-element-dimension"]


def test_filter_grouping_and_folding(qtbot, panel, show, settle):
    tester = QAbstractItemModelTester(panel.rows, QAbstractItemModelTester.FailureReportingMode.Warning)
    show(faulty())
    click_row(qtbot, panel, 0)
    assert panel.rows.rowCount() == 5
    qtbot.keyClick(panel.view, Qt.Key.Key_Right)
    assert panel.rows.rowCount() == 6
    panel.grouping.setCurrentIndex(1)
    qtbot.keyClicks(panel.filter, "NAN dens")
    settle()
    assert titles(panel) == [DENSITY]
    qtbot.keyClicks(panel.filter, "x")
    settle()
    assert panel.empty.text() == "No problem matches the filter"
    tester.deleteLater()


def test_notes_are_hidden_until_asked_for(window, panel, show, settle):
    file = show(sound())
    window.commands["show_notes"].trigger()
    settle()
    assert "missing-units" in titles(panel) and file.report.badge("/").state == "note"


def test_a_rule_is_silenced_remembered_and_brought_back(qtbot, window, panel, show, settle):
    file = show(with_entry(sound(), DENSITY, 1, np.nan))
    click_row(qtbot, panel, 1)
    window.commands["silence_rule"].trigger()
    settle()
    assert (titles(panel), file.report.badge("/").state) == ([], "fine")
    assert window.settings.value("problems/silenced") == "non-finite-value"
    menu = window.commands.menu("Check/Silenced Rules")
    menu.aboutToShow.emit()
    menu.actions()[0].trigger()
    settle()
    assert titles(panel) == ["non-finite-value"]


def test_a_stopped_check_says_so_and_can_be_resumed(window, panel, show, settle, monkeypatch):
    from cgnsview.checks.engine.run import Checker
    from cgnsview.tree.progress import Cancelled

    def stop(*arguments):
        raise Cancelled

    file = show(sound())
    with monkeypatch.context() as patch:
        patch.setattr(Checker, "check", stop)
        file.apply("Spoil", lambda root: with_entry(root, DENSITY, 1, np.nan))
        settle()
    assert (panel.status.text(), file.report.badge(ZONE).state) == ("stopped", "unchecked")
    window.commands["resume_check"].trigger()
    settle()
    assert titles(panel) == ["non-finite-value"]


def test_a_hundred_thousand_findings(window, panel, show, settle):
    file = show(sound())
    many = [
        DetailedFinding("bc-off-boundary", Severity.WARNING, ZONE, f"<b>{index}") for index in range(100_000)
    ]
    file.set_report(Report(file.root, many))
    settle()
    window.commands["previous_problem"].trigger()
    assert (panel.rows.rowCount(), panel.chosen) == (100_001, many[-1])
    assert "&lt;b&gt;" in panel.rows.index(1).data(Qt.ItemDataRole.ToolTipRole)


def test_cards_show_a_node_or_all_below_it(qtbot, show):
    file, cards = show(faulty()), FindingCards()
    qtbot.addWidget(cards)
    cards.show_node(file, ZONE)
    assert [card.finding.rule for card in cards.cards] == ["wrong-cell-count"]
    cards.show_node(file, ZONE, below=True)
    assert len(cards.cards) == 3
    cards.show_node(file, f"{ZONE}/Skin")
    assert cards.isHidden()
