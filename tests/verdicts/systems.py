"""Rows for small synthetic banking systems."""

MARCH, JUNE, SEPTEMBER = "2024-03-31", "2024-06-30", "2024-09-30"


def book(bank, count, balance=10, day=JUNE, **cells):
    """Equal loans to borrowers of the bank's own, each with a PD of 1%."""
    return [
        {"date": day, "bank": bank, "borrower": f"{bank}-{number}", "rating": "1C"}
        | {"balance": balance, "provisions": 0, "pd": 0.01}
        | cells
        for number in range(count)
    ]


def sheet(bank, capital=100, day=JUNE, **cells):
    return {"date": day, "entity": bank, "total_assets": 2000, "capital": capital} | cells


def claim(lender, borrower, amount, day=JUNE, **cells):
    return {"date": day, "lender": lender, "borrower": borrower, "amount": amount} | cells


def exposures(results):
    return results["credit_exposures"].groupby("bank")["exposure"].sum().to_dict()


def add(folder, name, text):
    (folder / "data" / name).parent.mkdir(exist_ok=True)
    (folder / "data" / name).write_text(text, encoding="utf-8")
    return folder
