% Graph constraints for use inside a formula, where they may be false.
%
% A decomposition may guess a witness, such as a root or a tree, but its negation may not: a bad
% guess would pass for proof that there is none. So all that is introduced here has exactly one
% value for each choice of nodes and edges.

include "kcsat_graphs.mzn";

% The nodes that chosen edges lead to from the root. The native constraint keeps out the others.
function array [int] of var bool: kcsat_reached(
  array [int] of int: from, array [int] of int: to, array [int] of var bool: edges,
  set of int: nodes, var int: root, bool: is_directed
) :: promise_total =
  let {
    array [nodes] of var bool: reached;
    constraint kcsat_reachable(
      from, to,
      [
        edges[e] /\ (reached[from[e]] \/ (not is_directed /\ reached[to[e]]))
        | e in index_set(edges)
      ],
      reached, min(nodes), max(min(nodes), min(max(nodes), root)), bool2int(is_directed)
    );
  } in reached;

% The last node stands in if none is chosen.
function var int: kcsat_first_chosen(array [int] of var bool: nodes) =
  let { int: last = kcsat_first(nodes) + length(nodes) - 1 } in
  min([last] ++ [last - nodes[node] * (last - node) | node in index_set(nodes)]);

% If any chosen node reaches all the others, this one does. Give each node as its origin the
% lowest node that reaches it. The origin of a root is a root too, and no lower node reaches any
% origin, so no origin is higher.
function var int: kcsat_likely_root(
  array [int] of int: from, array [int] of int: to, array [int] of var bool: edges,
  array [int] of var bool: nodes
) :: promise_total =
  let {
    set of int: names = index_set(nodes);
    int: outside = kcsat_first(nodes) - 1;
    array [names] of var names: origin;
    constraint forall (node in names) (origin[node] <= node);
    constraint forall (e in index_set(edges)) (edges[e] -> origin[to[e]] <= origin[from[e]]);
    % Each origin comes from its own node, along chosen edges.
    constraint kcsat_reachable(
      [outside | node in names] ++ from,
      [node | node in names] ++ to,
      [origin[node] = node | node in names] ++
        [edges[e] /\ origin[to[e]] = origin[from[e]] | e in index_set(edges)],
      [true | node in 0..length(nodes)], outside, outside, 1
    );
  } in max([outside] ++ [if nodes[node] then origin[node] else outside endif | node in names]);

% The length of the longest walk to each node, up to the number of nodes, which means a cycle.
function array [int] of var int: kcsat_depths(
  array [int] of int: from, array [int] of int: to, array [int] of var bool: edges,
  set of int: nodes
) :: promise_total =
  let {
    array [nodes] of var 0..card(nodes): depths;
    constraint forall (node in nodes) (
      depths[node] = min(card(nodes), max(
        [0] ++ [edges[e] * (depths[from[e]] + 1) | e in index_set(edges) where to[e] = node]
      ))
    );
  } in depths;

predicate kcsat_is_subgraph(
  array [int] of int: from, array [int] of int: to, array [int] of var bool: edges,
  array [int] of var bool: nodes
) = forall (e in index_set(edges)) (edges[e] -> nodes[from[e]] /\ nodes[to[e]]);

predicate kcsat_is_reachable(
  array [int] of int: from, array [int] of int: to, array [int] of var bool: edges,
  array [int] of var bool: nodes, var int: root, bool: is_directed
) =
  if length(nodes) = 0 then
    false
  else
    let {
      array [int] of var bool: reached =
        kcsat_reached(from, to, edges, index_set(nodes), root, is_directed);
    } in
      root in index_set(nodes) /\
      kcsat_is_subgraph(from, to, edges, nodes) /\
      forall (node in index_set(nodes)) (nodes[node] <-> reached[node])
  endif;

predicate kcsat_is_tree(
  array [int] of int: from, array [int] of int: to, array [int] of var bool: edges,
  array [int] of var bool: nodes, var int: root, bool: is_directed
) = kcsat_is_reachable(from, to, edges, nodes, root, is_directed) /\ sum(edges) = sum(nodes) - 1;

% A path is a tree without branches.
predicate kcsat_is_path(
  array [int] of int: from, array [int] of int: to, array [int] of var bool: edges,
  array [int] of var bool: nodes, var int: start, var int: end, bool: is_directed
) =
  kcsat_is_tree(from, to, edges, nodes, start, is_directed) /\
  forall (node in index_set(nodes)) (
    let {
      var int: exits = (end = node) + sum (e in index_set(edges) where from[e] = node) (edges[e]);
      var int: entries = (start = node) + sum (e in index_set(edges) where to[e] = node) (edges[e]);
    } in
      if is_directed then exits = bool2int(nodes[node]) else exits + entries = 2 * nodes[node] endif
  );

% Each node has a predecessor, and the first one that moves reaches all that do.
predicate kcsat_is_subcircuit(array [int] of var int: successors) =
  if length(successors) > 0 then
    let {
      set of int: nodes = index_set(successors);
      array [nodes] of var bool: moves = array1d(nodes, [successors[i] != i | i in nodes]);
      array [int] of int: from = [i | i, j in nodes where i != j /\ j in dom(successors[i])];
      array [int] of int: to = [j | i, j in nodes where i != j /\ j in dom(successors[i])];
      array [int] of var bool: edges = [successors[from[e]] = to[e] | e in index_set(from)];
      array [int] of var bool: reached =
        kcsat_reached(from, to, edges, nodes, kcsat_first_chosen(moves), true);
    } in
      forall (j in nodes) (exists (i in nodes) (successors[i] = j) /\ (moves[j] -> reached[j]))
  endif;
