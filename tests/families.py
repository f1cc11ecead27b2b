"""Short ways to a family's instances and problems."""

from tpstream.problems import FAMILIES, family_named, open_input, read_source

METHODS = {name: family_named(name).methods for name in FAMILIES}


def read_instance(family, data, instance=None, **options):
    return read_source(family, open_input(family, data, instance=instance, **options)).instance


def make_problem(family, instance, method=None):
    return family_named(family)(instance).problem(method)
