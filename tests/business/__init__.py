"""Made-up files in the forms that businesses export, each with its right result."""

from business import accounts, analytics, banks, meters, monitors, sheets, shops

CASES = {
    name: case
    for source in (accounts, analytics, banks, meters, monitors, sheets, shops)
    for name, case in source.CASES.items()
}
