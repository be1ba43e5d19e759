"""`hybridsched examples`."""


def examples() -> None:
    """List the example networks. Any command takes one of their names as NETWORK."""
    from hybridsched.instances.catalogue import example_paths
    from hybridsched.readers.document import read_document
    from hybridsched.writers.text import columns

    rows = [["Name", "Stations", "Sessions", "Receivers", "What it is"]]
    for name, path in example_paths().items():
        document = read_document(path)
        sessions = [entry["stations"].data for entry in document["sessions"].items()]
        sizes = len(set().union(*sessions)), len(sessions), max(map(len, sessions))
        rows.append([name, *map(str, sizes), document["note"].text()])
    print(columns(rows, right=(1, 2, 3)))
