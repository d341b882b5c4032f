"""The wavelengths and efficiencies of `convert`."""


def test_convert_gives_a_block_for_each_column_density(cli):
    call = "convert 972.11 1031.912 --geometry slab --theta-out 120"
    both = cli(call, "-N 1e21 --log-n 23").table
    for column_density in (1e21, 1e23):
        alone = cli(call, f"-N {column_density}").table
        assert both.colnames == [*alone.colnames, "column_density"]
        assert (both[both["column_density"] == column_density][alone.colnames] == alone).all()
    assert both.meta["NROWS"] == len(both) == 2 * len(alone)
