(* The proof, as a term of Certificate.v. The theorem holds for every such term, so a fault here
   can refuse a good file but cannot make a false claim pass. *)

open Json
open Syntax
open Instance
open Claim

let ends instance e =
  let e = link instance.nodes ignore (snd (Lazy.force instance.listed_edges) e) in
  (e.tail, e.head)

(* A row that begins with two nodes. [read] gets its other items, and [admit] each of the nodes. *)
let arc ?(admit = Fun.id) instance read value =
  let x, y, others =
    match value with
    | Along (a, others) ->
        let a = below "an edge's number" (2 * edge_count instance) (Int a) in
        let x, y = ends instance (a / 2) in
        if a mod 2 = 0 then (x, y, others) else (y, x, others)
    | _ -> (
        match row value with
        | x :: y :: others -> (find instance.nodes x, find instance.nodes y, others)
        | _ -> malformed "a row is too short")
  in
  { C.tail = admit x; head = admit y; weight = read others }

let one read = function
  | [ item ] -> read item
  | _ -> malformed "a row of two names and a value is expected"

let flow instance keys value =
  fields keys value;
  { C.origin = find instance.labels (field "from" value);
    flow_arcs = each (arc instance (one (at_least 1))) (field "arcs" value) }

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
    let classes = sized (count instance.labels) Fun.id classes in
    let count = List.length (List.sort_uniq Z.compare (map integer classes)) in
    let points = integers_below count in
    quotient instance count value (mapi (fun t c -> (t, find points c)) classes)
  in
  let has_own = has "classes" value && not instance.network.directed in
  fields ("multiflow" :: only_if has_own [ "classes"; "metric" ]) value;
  { C.own_metric = optional "classes" own value;
    layer_flow = multiflow instance (field "multiflow" value) }

let heights instance others =
  let sparse heights names rest =
    let labels = each (find instance.labels) names and by_label (s, _) (t, _) = Z.compare s t in
    let heights = sized (List.length labels) integer heights in
    let pairs = List.sort_uniq by_label (List.rev_map2 (fun t h -> (t, h)) labels heights) in
    if List.compare_lengths pairs labels <> 0 then malformed "a terminal has two heights";
    if pairs = [] && rest = None then malformed "a row has no cone";
    C.Sparse (pairs, rest)
  in
  match others with
  | [ heights ] -> C.Dense (sized (count instance.labels) integer heights)
  | [ heights; names ] -> sparse heights names None
  | [ heights; names; rest ] -> sparse heights names (Some (integer rest))
  | _ -> malformed "a row of heights is expected"

let branch instance admit value =
  fields [ "node"; "terminals" ] value;
  let labels = each (find instance.labels) (field "terminals" value) in
  C.Branch (admit (find instance.nodes (field "node" value)), List.sort_uniq Z.compare labels)

(* What admits only these nodes, which must be distinct. *)
let among nodes =
  let members = Names.create (List.length nodes) in
  List.iter (fun x -> Names.replace members (Int x) ()) nodes;
  if Names.length members <> List.length nodes then malformed "a part repeats a node";
  fun x -> if Names.mem members (Int x) then x else malformed "a node is outside its part"

(* The rows of a step under a metric, and the fields that hold them. *)
let cones instance admit step =
  let rows key read make =
    each (fun row -> make (arc ~admit instance read row)) (or_empty key step)
  in
  let potential = one (sized (count instance.labels) (at_least 0)) in
  ( "potentials" :: only_if (instance.version > 1) [ "cones" ],
    List.rev_append
      (List.rev (rows "potentials" potential (fun e -> C.Potential (e.tail, e.head, e.weight))))
      (rows "cones" (heights instance) (fun e -> C.Cone (e.tail, e.head, e.weight))) )

(* The same with pair tables. *)
let shifts instance admit step =
  let key = if has "ramps" step then "ramps" else "shifts" and taken = Hashtbl.create 16 in
  let edge number =
    let e = below "an edge's number" (edge_count instance) number in
    let x, y = ends instance e in
    if Z.equal (admit x) (admit y) then malformed "a row of a step is on a loop";
    if Hashtbl.mem taken e then malformed "an edge has two rows in a step";
    Hashtbl.add taken e ();
    Z.of_int e
  in
  let move value =
    match (key, row value) with
    | "ramps", [ e; incline ] -> C.Ramp (edge e, integer incline)
    | "shifts", e :: (([ _ ] | [ _; _; _ ]) as others) -> C.Shift (edge e, heights instance others)
    | _ -> malformed "a row of %s is expected" key
  in
  ([ key ], each move (or_empty key step))

(* [moves] is [cones] or [shifts]. *)
let rec parts_within moves instance admit value = map (part moves instance admit) (plain value)

and part moves instance admit value =
  fields [ "nodes"; "denominator"; "steps" ] value;
  let nodes = each (fun x -> admit (find instance.nodes x)) (field "nodes" value) in
  C.Part (nodes, at_least 1 (field "denominator" value),
          map (step moves instance (among nodes)) (plain (field "steps" value)))

and step moves instance admit value =
  let is_new = instance.version > 1 and keys, rows = moves instance admit value in
  let last = if is_new && has "parts" value then "parts" else "branch" in
  fields [] ~optional:((last :: keys) @ only_if is_new [ "times"; "drop" ]) value;
  C.Step (
    rows,
    Option.value ~default:Z.one (optional "times" (at_least 1) value),
    optional "drop" (at_least 1) value,
    if has "branch" value then branch instance admit (field "branch" value)
    else C.Leaf (parts_within moves instance admit (or_empty "parts" value)))

let unit instance value =
  let unit = number ~version:instance.version value in
  if Z.sign unit.qnum = 0 then malformed "a unit is 0";
  unit

(* In each kind of proof, [common] are the fields that do not depend on the kind. *)

let layers instance common proof =
  fields ("layers" :: common) proof;
  C.Layers (map (layer instance) (plain (field "layers" proof)))

let potentials instance common proof =
  fields ("flows" :: "parts" :: common) ~optional:(only_if (instance.version > 1) [ "unit" ]) proof;
  let parts = parts_within cones instance Fun.id (field "parts" proof) in
  C.Potentials (optional "unit" (unit instance) proof, flows instance proof, parts)

let table_potentials instance common proof =
  fields ("table_unit" :: "flows" :: "parts" :: common) proof;
  ignore (sized 0 Fun.id (field "flows" proof));
  let parts = parts_within shifts instance Fun.id (field "parts" proof) in
  let unit key = unit instance (field key proof) in
  C.TablePotentials (unit "unit", unit "table_unit", parts)

let axes instance claim common proof =
  fields ("denominator" :: "axes" :: common) proof;
  let axis value =
    fields [ "arcs" ] value;
    each (arc instance (one (at_least 1))) (field "arcs" value)
  in
  let dimension =
    match claim with Some (C.Location (sites, _, _, _, _)) -> List.length sites | _ -> 0
  in
  let axes = sized dimension axis (List (plain (field "axes" proof))) in
  C.Axes (at_least 1 (field "denominator" proof), axes)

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
  let rows = each (arc instance (one length)) (field "lengths" proof) in
  let order (a, b) (c, d) = if Z.equal a c then Z.compare b d else Z.compare a c in
  if List.compare_lengths rows (List.sort_uniq order (map (C.ends instance.network) rows)) <> 0 then
    malformed "a pair of nodes has two lengths";
  C.Lengths (at_least 1 (field "denominator" proof), flows instance proof, rows)

let prices instance ~has_value common proof =
  fields (("prices" :: common) @ only_if has_value [ "denominator"; "flows" ]) proof;
  let links = edge_count instance in
  let arc value =
    match row value with
    | [ a; w ] ->
        let a = below "a link's number" (2 * links) a in
        if instance.network.directed && a mod 2 = 1 then malformed "a flow goes back along an arc";
        (Z.of_int a, at_least 1 w)
    | _ -> malformed "a row of a link and a weight is expected"
  in
  let flow value =
    fields [ "from"; "links" ] value;
    (find instance.labels (field "from" value), each arc (field "links" value))
  in
  C.Prices (
    sized links (fun l -> number ~version:instance.version l) (field "prices" proof),
    Option.value ~default:Z.one (optional "denominator" (at_least 1) proof),
    each flow (or_empty "flows" proof))
