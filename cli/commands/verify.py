"""treejoin verify: check the certificate of a fast join or of a bound, without what found it."""

from __future__ import annotations

import argparse
from typing import Any

from ...algebra.errors import InputError, LimitError
from ...algebra.support.files import read_text, source_name
from ...algebra.support.markup import printable
from ...algebra.tables.checker import first_failure, parse_certificate
from ...algebra.tables.checker.reading import json_object


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("certificate", metavar="CERTIFICATE", help="a JSON file, or - for stdin")


def run(args: argparse.Namespace) -> int:
    text = read_text(args.certificate)
    try:
        data = json_object(text)
        is_valid, report = _of_bound(data) if data.get("kind") == "bound" else _of_join(text)
    except (InputError, LimitError) as error:
        raise type(error)(f"{source_name(args.certificate)}: {error}") from None
    print(f"{'valid' if is_valid else 'invalid'}: {printable(report)}")
    return 0 if is_valid else 1


def _of_join(text: str) -> tuple[bool, str]:
    certificate = parse_certificate(text)
    if failure := first_failure(certificate):
        return False, failure
    rank, size = len(certificate.left), len(certificate.labels)
    modulus = certificate.modulus
    scope = f"modulo {modulus}" if isinstance(modulus, int) else "in characteristic 0"
    return True, f"rank {rank} for a {size}×{size} table, {scope}"


def _of_bound(data: dict[str, Any]) -> tuple[bool, str]:
    from ...proofs.bounds import certificates, checker

    checker.check_shape(data)
    failure = certificates.misnamed(data) or checker.first_failure(data)
    return not failure, failure or certificates.statement(data)
