"""Prints the rows of TestFrozenUniforms from the mapping in the comment on Generator."""
M64, M32 = 2**64 - 1, 2**32 - 1


def absorb(h, x):
    h = ((h + 0x9E3779B97F4A7C15) & M64) ^ x
    h = (h ^ h >> 30) * 0xBF58476D1CE4E5B9 & M64
    h = (h ^ h >> 27) * 0x94D049BB133111EB & M64
    return h ^ h >> 31


def fnv(text):
    h = 0xCBF29CE484222325
    for byte in text.encode():
        h = (h ^ byte) * 0x100000001B3 & M64
    return h


def philox(c, k):
    for _ in range(10):
        p, q = 0xD2511F53 * c[0], 0xCD9E8D57 * c[2]
        c = [q >> 32 ^ c[1] ^ k[0], q & M32, p >> 32 ^ c[3] ^ k[1], p & M32]
        k = [(k[0] + 0x9E3779B9) & M32, (k[1] + 0xBB67AE85) & M32]
    return c


assert philox([0] * 4, [0] * 2) == [0x6627E8D5, 0xE169C58D, 0xBC57AC4C, 0x9B00DBD8]

for seed, label, group, stream, run, index, draw in [
    (1, "", 0, "service", 0, 0, 0),
    (1, "", 0, "service", 0, 1, 0),
    (2, "", 3, "arrivals", 2**35 + 9, 2**34 + 7, 0),
    (M64, "pilot", 1, "é", 5, 6, 2),
]:
    key = 0
    for x in seed, absorb(0, fnv(label)) if label else 0, group << 32 ^ draw, fnv(stream):
        key = absorb(key, x)
    w = philox([index >> 1 & M32, index >> 33, run & M32, run >> 32], [key & M32, key >> 32])[index % 2 * 2 :]
    u = (((w[1] << 32 | w[0]) >> 12) + 0.5) / 2**52
    purpose = f'Purpose: randstream.Purpose(0).Sub("{label}"), ' if label else ""
    print(f'{{{seed}, randstream.Address{{{purpose}Group: {group}, Stream: "{stream}", Run: {run}, Index: {index}, Draw: {draw}}}, {u!r}}},')
