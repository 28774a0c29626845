import numba

from validation.cli.compiling import NOTICE, announcing_compilation


def test_compiling_is_announced_once_and_a_compiled_kernel_is_not(capsys):
    double, halve = numba.njit(lambda x: 2 * x), numba.njit(lambda x: x / 2)
    for expected in (f"{NOTICE}\n", ""):
        with announcing_compilation():
            assert halve(double(3)) == 3
        assert capsys.readouterr().err == expected
