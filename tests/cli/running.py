from click.testing import CliRunner

from nemodb.cli import main


def run(*arguments, **runner):
    return CliRunner(**runner).invoke(main, [str(argument) for argument in arguments], catch_exceptions=False)
