"""The command line lives in cli/ and is installed as nx_divmax_cli; setup.cfg has the rest."""

from setuptools import find_packages, setup

setup(
    packages=[*find_packages(include=["nx_divmax*"]), "nx_divmax_cli"],
    package_dir={"nx_divmax": "nx_divmax", "nx_divmax_cli": "cli"},
)
