"""Finds the packages. Two of them live outside nemodb/, which setup.cfg alone cannot search."""

from setuptools import find_packages, setup

OUTSIDE = ["migrations", "sample_scenarios"]

setup(
    packages=[
        *find_packages(include=["nemodb", "nemodb.*"]),
        *(f"nemodb.{name}" for name in find_packages(include=[f"{folder}*" for folder in OUTSIDE])),
    ],
    package_dir={"nemodb": "nemodb"} | {f"nemodb.{folder}": folder for folder in OUTSIDE},
)
