"""Plant a fault in the shipped code, and run one claim on it. Use a process of its own for each."""

import inspect
import sys
import textwrap
from pkgutil import resolve_name

from treejoin.algebra.support.jit import Kernel
from treejoin.proofs.prover.loading import load_claims

CLAIMS = load_claims(None)


def status_with_fault(claim, function, old, new):
    target = inspect.unwrap(resolve_name(f"treejoin.{function}"))
    _keep_off_the_disk(target)
    source = textwrap.dedent(inspect.getsource(target))
    assert old in source, f"{function} has changed: plant this fault anew"
    scope = dict(target.__globals__)
    exec("from __future__ import annotations\n" + source.replace(old, new), scope)
    target.__code__ = inspect.unwrap(scope[target.__name__]).__code__
    return CLAIMS[claim].check().status


def _keep_off_the_disk(target):
    """Stored code would hide a fault in a kernel, and faulty code must never be stored."""
    modules = [module for name, module in sys.modules.items() if name.startswith("treejoin.")]
    kernels = {
        value for module in modules for value in vars(module).values() if type(value) is Kernel
    }

    def reaches(function):
        named = map(function.__globals__.get, function.__code__.co_names)
        called = {value.__wrapped__ for value in named if type(value) is Kernel} - {function}
        return function is target or any(map(reaches, called))

    for kernel in kernels:
        if reaches(kernel.__wrapped__):
            kernel._fingerprint = None
            # A module that is imported later may call it too.
            resolve_name("treejoin.algebra.support.kernel_cache:CheckedCache").save_overload = _skip


def _skip(*_):
    pass
