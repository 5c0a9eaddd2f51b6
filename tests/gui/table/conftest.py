from tests.gui.desk import desk, without_other_panels  # noqa: F401
