from outrider.generators.demo_region import demo_files


def plain_demo_files():
    """Return the demo's files without people and demands, so that a test can give its own."""
    files = demo_files()
    rows = [",".join(row.split(",")[:4]) for row in files["villages.csv"].splitlines()]
    return files | {"villages.csv": "\n".join(rows) + "\n"}
