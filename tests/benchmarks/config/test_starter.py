from pathlib import PurePosixPath, PureWindowsPath

import pytest

from cycdr.benchmarks.config.starter import next_command


@pytest.mark.parametrize(("folder", "quote"), [(r"C:\mine", ""), ("my study", '"'), ("R&D", '"')])
def test_init_prints_a_command_that_cmd_exe_takes(folder, quote):
    expected = rf"cycdr run {quote}{folder}\study.yaml{quote} --out {quote}{folder}\results{quote}"
    assert next_command(PureWindowsPath(folder)) == expected


def test_the_command_starts_with_the_program_that_was_run():
    command = next_command(PurePosixPath("s"), ["/my python", "-m", "cycdr.benchmarks"])
    assert command == "'/my python' -m cycdr.benchmarks run s/study.yaml --out s/results"
