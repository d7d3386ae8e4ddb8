import atexit
import gc
import sys

from horizonband.cli import start_lightly


def main() -> None:
    start_lightly()
    atexit.register(gc.freeze)  # spares the last collection
    from horizonband.cli import app

    app.main()


if __name__ == "__main__":
    if not sys.flags.safe_path:
        del sys.path[0]  # the working folder, which ``python -m`` puts before every library
    main()
