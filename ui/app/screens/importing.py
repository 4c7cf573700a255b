"""Import: another machine's file, or a typed log sheet."""

from ui.app.importing.files import show_file_import
from ui.app.importing.log_sheet import show_log_sheet
from ui.app.tabs import show_tabs


def show_page() -> None:
    show_tabs("import", {"Import a file": show_file_import, "Type a J661 log sheet": show_log_sheet})
