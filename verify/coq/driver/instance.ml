(* The instance's network, as a term of Statement.v. The theorem is about what this file and
   claim.ml build, so they are the part of the driver that has to be right. *)

open Json
open Syntax
module C = Checker

type t = {
  version : int;
  nodes : index;
  labels : index;
  network : C.network;
  listed_edges : (int * (int -> Json.t)) Lazy.t;  (* their count and rows *)
}

let is_inf version = function Text "inf" -> version > 1 | _ -> false

let finite = sharing (fun n -> Some (whole n))

(* None is infinite. *)
let number_or_inf ?signed version value =
  if is_inf version value then None
  else
    let q = number ~version ?signed value in
    if Z.equal q.qden Z.one then finite q.qnum else Some q

let size index = Z.of_int (count index)
let edge_count instance = fst (Lazy.force instance.listed_edges)

let metric version points = function
  | Text "k2r" -> C.K2r
  | Text "uniform" -> C.Uniform
  | Text "path" -> C.Path
  | Object [ ("truncated", limit) ] when version > 1 -> C.Truncated (at_least 1 limit)
  | Object [ ("graph", rows) ] -> C.Graph (links points (fun l -> number ~version l) rows)
  | Object [ ("distances", rows) ] ->
      let k = count points in
      C.Matrix (sized k (sized k (fun d -> number ~version d)) rows)
  | _ -> malformed "a metric is unknown"

let check_fields version given =
  let since n key = version >= n && has key given in
  if has "demands" given then
    let links = if since 2 "arcs" then "arcs" else "edges" and is_priced = since 3 "link_costs" in
    fields ([ "terminals"; "demands"; "nodes"; links ] @ only_if is_priced [ "link_costs" ]) given
      ~optional:(only_if (version > 1) [ "pins"; "zones" ] @ only_if is_priced [ "unmet" ])
  else if since 2 "labels" then
    let pair_costs = if since 3 "pairs" then "pairs" else "metric" in
    fields [ "labels"; pair_costs; "costs"; "nodes"; "edges" ] given
      ~optional:[ "pins"; "constant" ]
  else if since 3 "arcs" then
    fields [ "terminals"; "metric"; "nodes"; "arcs" ] ~optional:[ "pins"; "zones" ] given
  else fields [ "terminals"; "metric"; "nodes"; "edges" ] ~optional:[ "pins" ] given

let ties nodes labels given =
  let pin value =
    match row value with
    | [ x; t ] -> (find nodes x, find labels t)
    | _ -> malformed "a pin is a node and a terminal"
  in
  let terminals = mapi (fun t name -> (find nodes name, t)) (listed (or_empty "terminals" given)) in
  let all = List.rev_append terminals (each pin (or_empty "pins" given)) in
  let distinct = List.sort_uniq compare all in
  if List.compare_lengths distinct (List.sort_uniq compare (map fst distinct)) <> 0 then
    malformed "a node is tied to two terminals";
  distinct

(* The finite edges, and the ends of the infinite ones. *)
let edges version nodes rows =
  let finite = ref [] and infinite = ref [] in
  let keep row =
    let e = link nodes Fun.id row in
    if is_inf version e.weight then infinite := (e.tail, e.head) :: !infinite
    else finite := { e with weight = number ~version e.weight } :: !finite
  in
  iter keep rows;
  (!finite, !infinite)

(* Labels are names of their own, but terminals are nodes. *)
let labels nodes given =
  if has "labels" given then numbered (field "labels" given)
  else
    let name x = nodes.names.(Z.to_int (find nodes x)) in
    numbered (List (each name (field "terminals" given)))

let read version given =
  check_fields version given;
  let nodes = numbered (field "nodes" given) and directed = has "arcs" given in
  let labels = labels nodes given in
  if has "labels" given && count labels = 0 then malformed "there are no labels";
  let rows = field (if directed then "arcs" else "edges") given in
  if directed && has "metric" given && count labels <> 2 then
    malformed "a directed cut or flow needs two terminals";
  (* Edges that are never merged belong to the claim. *)
  let stay_apart = has "pairs" given || has "link_costs" given in
  let edges, infinite_edges = if stay_apart then ([], []) else edges version nodes rows in
  let network = {
    C.node_count = size nodes;
    label_count = size labels;
    edges;
    infinite_edges;
    directed;
    ties = ties nodes labels given;
    zones = each (find nodes) (or_empty "zones" given);
  } in
  { version; nodes; labels; network; listed_edges = lazy (Packed.indexed rows) }
