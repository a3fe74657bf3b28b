"""The figures in Tables 1 and 2 of Jeavons and Petke, "Local Consistency and SAT-Solvers".

A column that is named after a solver alone holds mean seconds on a 1.66 GHz Core 2 Duo.
"""

from math import comb

from mzn_kcsat.paper.families import group_count

Row = tuple[int, int]  # w and d


def _parse(text: str) -> dict[Row, dict[str, str]]:
    (_, _, *names), *lines = map(str.split, text.strip().splitlines())
    return {(int(w), int(d)): dict(zip(names, cells, strict=True)) for w, d, *cells in lines}


TABLE_1 = _parse("""
w   d  minion      g12  toulbar2   minisat  minimised  minimised.restarts
2   2   0.055    0.010     0.021     0.003      0.002                  19
2   3   0.053    0.011     0.023     0.005      0.007                 157
2   4   0.057    0.013     0.040     0.015      0.034                 820
2   5   0.084    0.047     0.091     0.043      0.188                3039
2   6   1.048    0.959     0.199     0.126      0.789                7797
2   7  47.295  122.468     0.549     0.362      2.884               17599
2   8   >1200    >1200     1.214     0.895      9.878               36108
2   9   >1200    >1200     2.523     2.407     34.352               65318
2  10   >1200    >1200     4.930     5.656    111.912              114827
3   2   0.055    0.010     0.024     0.004      0.008                 167
3   3   0.412    0.034     0.103     0.066      0.503                5039
3   4   >1200    7.147     0.860     1.334     20.054               41478
3   5   >1200    >1200     5.646    20.984    817.779              210298
3   6   >1200    >1200    28.663   383.564      >1200              731860
4   2   0.060    0.015     0.046     0.012      0.118                1617
4   3   >1200   11.523     1.246     4.631    260.656              108113
4   4   >1200    >1200    20.700  1160.873      >1200             1322784
""")

TABLE_2 = _parse("""
w   d  clauses      1uip  1uip.restarts  decision  decision.restarts
2   2       49     0.002             21     0.002                 23
2   3      298     0.008            203     0.010                267
2   4     1162     0.048           1026     0.057               1424
2   5     3415     0.272           4068     0.323               5283
2   6     8315     1.399          12029     1.526              14104
2   7    17724     5.780          27356     6.035              33621
2   8    34228    24.417          56193    20.436              64262
2   9    61257    95.278         109862    69.144             113460
2  10   103205   309.980         199399   207.342             190063
3   2      198     0.009            192     0.012                287
3   3     3141     0.643           5952     0.750               7308
3   4    23611    53.067          63952    71.778              91283
3   5   113406  2266.627         375849  2036.456             391664
3   6   408720    >21600        1584012    >21600            1365481
4   2      863     0.141           1937     0.192               2592
4   3    34666   603.241         155842   938.836             253153
""")


def growth(w: int, d: int) -> int:
    """The curve d^(2w-2) C(n/w, 3), which follows Table 1's restarts."""
    return int(d ** (2 * w - 2)) * comb(group_count(w, d), 3)


def captioned_growth(w: int, d: int) -> int:
    """The curve d^(2w-2) C(nd/w, 3) of Figure 3's caption, which lies far above them."""
    return int(d ** (2 * w - 2)) * comb(group_count(w, d) * d, 3)
