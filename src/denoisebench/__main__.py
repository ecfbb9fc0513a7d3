import sys

if __name__ == "__main__":
    if not sys.flags.safe_path:
        del sys.path[0]  # the working folder, where a random.py would hide Python's own

    from denoisebench.cli import main

    sys.exit(main())
