import atexit
import gc

from horizonband.cli import start_lightly


def main() -> None:
    start_lightly()
    atexit.register(gc.freeze)  # spares the last collection
    from horizonband.cli import app

    app.main()


if __name__ == "__main__":
    main()
