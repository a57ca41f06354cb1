"""Print the share of the sweep kernel's arithmetic that is in vector instructions, from its assembly.

Numba shows no assembly for code that came from its cache, so set LLEAP_CACHE_DIR to an empty folder.
"""

import re

import lleap

# Sums, products, least and greatest of doubles: on x86 `pd` is packed and `sd` scalar, and on ARM `.2d` is a vector.
_X86 = re.compile(r"^\s*v?(?:add|sub|mul|min|max)([ps])d\s", re.MULTILINE)
_ARM = re.compile(r"^\s*f(?:add|sub|mul|min|max)(?:nm)?(\.2d\s|\s+v|\s+d)", re.MULTILINE)


def vector_share(assembly: str) -> float:
    vectors = [kind == "p" for kind in _X86.findall(assembly)]
    vectors += [kind.strip() != "d" for kind in _ARM.findall(assembly)]
    return sum(vectors) / len(vectors)


if __name__ == "__main__":
    from lleap.leap.sweep.replicate import replicate

    lleap.simulate("push", engine="leap")
    print(vector_share(*replicate.inspect_asm().values()))
