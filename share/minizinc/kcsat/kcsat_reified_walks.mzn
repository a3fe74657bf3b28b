% Automata and decision diagrams for use inside a formula, where they may reject the word.
% Each follows the word from the start, so all that is introduced has one value for each word.

% The cell for a state and a letter. State 0 gives 0, and the nearest letter stands in for one
% outside the alphabet, so that the lookup cannot fail.
function var int: kcsat_cell(array [int, int] of int: cells, var int: state, var int: letter) =
  let {
    set of int: letters = index_set_2of2(cells);
    array [int, int] of int: padded =
      array2d(0..max(index_set_1of2(cells)), letters, [0 | s in letters] ++ array1d(cells));
  } in
    padded[state, max(min(letters), min(max(letters), letter))];

% The state after each number of letters.
function array [int] of var int: kcsat_dfa_states(
  array [int] of var int: word, array [int, int] of int: d, int: start
) :: promise_total =
  let {
    array [int] of var int: letters = array1d(word);
    array [0..length(word)] of var 0..max(index_set_1of2(d)): states;
    constraint states[0] = start;
    constraint forall (i in 1..length(word)) (states[i] = kcsat_cell(d, states[i - 1], letters[i]));
  } in states;

predicate kcsat_dfa_accepts(
  array [int] of var int: word, array [int, int] of int: d, int: start, set of int: accepting
) =
  forall (letter in word) (letter in index_set_2of2(d)) /\
  kcsat_dfa_states(word, d, start)[length(word)] in accepting;

function var int: kcsat_dfa_cost(
  array [int] of var int: word, array [int, int] of int: d, int: start,
  array [int, int] of int: costs
) =
  let {
    array [int] of var int: letters = array1d(word);
    array [int] of var int: states = kcsat_dfa_states(word, d, start);
  } in
    sum (i in 1..length(word)) (kcsat_cell(costs, states[i - 1], letters[i]));

% Whether the automaton can be in each state after each number of letters.
function array [int, int] of var bool: kcsat_nfa_states(
  array [int] of var int: word, array [int, int] of set of int: d, int: start
) :: promise_total =
  let {
    set of int: states = index_set_1of2(d);
    array [int] of var int: letters = array1d(word);
    array [states, states] of set of int: labels =
      array2d(states, states, [{s | s in index_set_2of2(d) where t in d[q, s]} | q, t in states]);
    array [0..length(word), states] of var bool: is_in;
    constraint forall (q in states) (is_in[0, q] = (q = start));
    constraint forall (i in 1..length(word), t in states) (
      is_in[i, t] <->
      exists (q in states where labels[q, t] != {}) (is_in[i - 1, q] /\ letters[i] in labels[q, t])
    );
  } in is_in;

predicate kcsat_nfa_accepts(
  array [int] of var int: word, array [int, int] of set of int: d, int: start, set of int: accepting
) =
  let { array [int, int] of var bool: is_in = kcsat_nfa_states(word, d, start) } in
  exists (q in accepting) (is_in[length(word), q]);

% Whether the word can lead from node 1 of a decision diagram along each edge.
function array [int] of var bool: kcsat_edges_taken(
  array [int] of var int: word, array [int] of int: level,
  array [int] of int: from, array [int] of set of int: labels, array [int] of int: to
) :: promise_total =
  let {
    array [int] of var int: letters = array1d(word);
    array [index_set(from)] of var bool: taken;
    array [int] of var bool: is_reached = [
      node = 1 \/ exists (e in index_set(to) where to[e] = node) (taken[e])
      | node in index_set(level)
    ];
    constraint forall (e in index_set(from)) (
      taken[e] <-> is_reached[from[e]] /\ letters[level[from[e]]] in labels[e]
    );
  } in taken;
