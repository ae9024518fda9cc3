(* The proof, as a term of Certificate.v. The theorem holds for every such term, so a fault here
   can refuse a good file but cannot make a false claim pass. *)

open Json
open Syntax
open Instance

let flow instance keys value =
  fields keys value;
  { C.origin = find instance.labels (field "from" value);
    flow_arcs = links instance.nodes (at_least 1) (field "arcs" value) }

let flows instance proof = each (flow instance [ "from"; "arcs" ]) (field "flows" proof)

let multiflow instance value =
  fields [ "denominator" ] ~optional:[ "paths"; "flows" ] value;
  let path p =
    fields [ "nodes"; "weight" ] p;
    (each (find instance.nodes) (field "nodes" p), at_least 1 (field "weight" p))
  in
  let between f = (flow instance [ "from"; "to"; "arcs" ] f, find instance.labels (field "to" f)) in
  { C.denominator = at_least 1 (field "denominator" value);
    listed_paths = each path (or_empty "paths" value);
    listed_flows = each between (or_empty "flows" value) }

let quotient instance count value points =
  let point_metric = metric instance.version (integers_below count) (field "metric" value) in
  { C.point_count = Z.of_int count; point_metric; points }

let layer instance value =
  let own classes =
    let classes = sized (Names.length instance.labels) Fun.id classes in
    let count = List.length (List.sort_uniq Z.compare (map integer classes)) in
    let points = integers_below count in
    quotient instance count value (mapi (fun t c -> (t, find points c)) classes)
  in
  fields ("multiflow" :: only_if (has "classes" value) [ "classes"; "metric" ]) value;
  { C.own_metric = optional "classes" own value;
    layer_flow = multiflow instance (field "multiflow" value) }

let cone instance nodes row =
  let sparse heights names rest =
    ignore (numbered names);
    let pair t h = (find instance.labels t, h) in
    let pairs = List.rev_map2 pair names (sized (List.length names) integer heights) in
    C.Sparse (List.sort (fun (s, _) (t, _) -> Z.compare s t) pairs, rest)
  in
  let link x y weight = { C.tail = find nodes x; head = find nodes y; weight } in
  match listed row with
  | [ x; y; heights ] ->
      link x y (C.Dense (sized (Names.length instance.labels) integer heights))
  | [ x; y; heights; List (_ :: _ as names) ] -> link x y (sparse heights names None)
  | [ x; y; heights; List names; rest ] -> link x y (sparse heights names (Some (integer rest)))
  | _ -> malformed "a row of cones is expected"

let branch instance nodes value =
  fields [ "node"; "terminals" ] value;
  let labels = each (find instance.labels) (field "terminals" value) in
  C.Branch (find nodes (field "node" value), List.sort_uniq Z.compare labels)

let rec part instance outer value =
  fields [ "nodes"; "denominator"; "steps" ] value;
  let names = listed (field "nodes" value) in
  let nodes = named (fun _ -> find outer) names in
  C.Part (map (find nodes) names, at_least 1 (field "denominator" value),
          each (step instance nodes) (field "steps" value))

and step instance nodes value =
  let is_new = instance.version > 1 in
  let last = if is_new && has "parts" value then "parts" else "branch" in
  fields [] ~optional:("potentials" :: last :: only_if is_new [ "cones"; "times"; "drop" ]) value;
  let potential = sized (Names.length instance.labels) (at_least 0) in
  C.Step (
    links nodes potential (or_empty "potentials" value),
    each (cone instance nodes) (or_empty "cones" value),
    Option.value ~default:Z.one (optional "times" (at_least 1) value),
    optional "drop" (at_least 1) value,
    if has "branch" value then branch instance nodes (field "branch" value)
    else C.Leaf (each (part instance nodes) (or_empty "parts" value)))

(* In each kind of proof, [common] are the fields that do not depend on the kind. *)

let layers instance common proof =
  fields ("layers" :: common) proof;
  C.Layers (each (layer instance) (field "layers" proof))

let potentials instance common proof =
  fields ("flows" :: "parts" :: common) ~optional:(only_if (instance.version > 1) [ "unit" ]) proof;
  let unit = optional "unit" (fun u -> number ~version:instance.version u) proof in
  if Option.map (fun (u : C.q) -> Z.sign u.qnum) unit = Some 0 then malformed "the unit is 0";
  let parts = each (part instance instance.nodes) (field "parts" proof) in
  C.Potentials (unit, flows instance proof, parts)

let called_for = function
  | C.Headroom (_, status, low, high) ->
      let is n = Q.equal (exact high) n in
      ("bottleneck" :: only_if (status = C.Feasible) [ "routing" ])
      @ only_if (Option.is_some low && not (is Q.zero || is Q.one)) [ "at_limit" ]
  | _ -> [ "routing" ]

(* A claim that contradicts itself calls for no fields, but those that are there are read. *)
let demands instance claim common proof =
  (match claim with
  | Some claim -> fields (called_for claim @ common) proof
  | None -> fields common ~optional:[ "routing"; "at_limit"; "bottleneck" ] proof);
  let bottleneck value =
    fields [ "metric"; "parts" ] value;
    let lists = listed (field "parts" value) in
    quotient instance (List.length lists) value (parts instance lists)
  in
  let routing key = optional key (multiflow instance) proof in
  C.Demands (routing "routing", routing "at_limit", optional "bottleneck" bottleneck proof)

let lengths instance common proof =
  fields ("denominator" :: "flows" :: "lengths" :: common) proof;
  let length l = number ~version:instance.version l in
  let rows = links instance.nodes length (field "lengths" proof) in
  let order (a, b) (c, d) = if Z.equal a c then Z.compare b d else Z.compare a c in
  if List.compare_lengths rows (List.sort_uniq order (map (C.ends instance.network) rows)) <> 0 then
    malformed "a pair of nodes has two lengths";
  C.Lengths (at_least 1 (field "denominator" proof), flows instance proof, rows)
