"""Reading without judging, for texts whose true digits would take long to compute."""

from pinth.checking.account import Account
from pinth.reading import reader
from pinth.reading.interface import Hints


def read_text(text, **hints):
    return reader.read_text(text, Account(Hints(**hints)), Hints(**hints))


def read_file(file):
    return reader.read_file(file, Account(Hints()), Hints())
