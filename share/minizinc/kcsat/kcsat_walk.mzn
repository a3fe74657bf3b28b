% The word spells a walk from `start` to an accepting state, along edges whose costs add up to the
% total. An edge reads any one letter of its label.

predicate kcsat_walk(
  array [int] of var int: word,
  array [int] of int: from, array [int] of set of int: labels, array [int] of int: to,
  array [int] of int: costs, int: start, set of int: accepting, var int: total
);

predicate kcsat_free_walk(
  array [int] of var int: word,
  array [int] of int: from, array [int] of set of int: labels, array [int] of int: to,
  int: start, set of int: accepting
) = kcsat_walk(word, from, labels, to, [0 | edge in from], start, accepting, 0);

predicate kcsat_nfa(
  array [int] of var int: word, array [int, int] of set of int: d, int: start, set of int: accepting
) =
  let { set of int: states = index_set_1of2(d); set of int: letters = index_set_2of2(d) } in
  kcsat_free_walk(
    word,
    [q | q in states, s in letters, t in d[q, s]],
    [{s} | q in states, s in letters, t in d[q, s]],
    [t | q in states, s in letters, t in d[q, s]],
    start, accepting
  );
