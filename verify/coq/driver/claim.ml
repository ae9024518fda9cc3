(* The claim, with the rest of its instance, as a term of Statement.v. *)

open Json
open Syntax
open Instance

(* Each node of the lists, with the number of its list. *)
let parts instance lists =
  let members t part = each (fun x -> (find instance.nodes x, t)) part in
  List.concat_map Fun.id (mapi members lists)

let zero = { C.qnum = Z.zero; qden = Z.one }
let exact (q : C.q) = Q.make q.qnum q.qden

(* [signed] holds for the value, and for the bound too unless [signed_bound] says otherwise. *)
let bounds version ~signed ?(signed_bound = signed) key claim =
  fields [ "status"; "value"; key ] claim;
  let status = one_of "the status" [ "optimal"; "bounded" ] (field "status" claim) in
  let read ~signed key = number ~version ~signed (field key claim) in
  (status = "optimal", read ~signed "value", read ~signed:signed_bound key)

(* The claim that only bounds the cost from below. *)
let undecided version claim =
  fields [ "status"; "lower_bound" ] claim;
  ignore (one_of "the status" [ "undecided" ] (field "status" claim));
  number ~version ~signed:true (field "lower_bound" claim)

(* With pair tables, a row may leave out the last labels. *)
let costs { version; nodes; labels; _ } given =
  let row value =
    let costs = each (number_or_inf ~signed:true version) value in
    let excess = List.compare_length_with costs (count labels) in
    if excess > 0 || (excess < 0 && not (has "pairs" given)) then
      malformed "a list of costs has the wrong length";
    costs
  in
  let rows list = mapi (fun x row -> (x, row)) (sized (count nodes) row list) in
  Option.value ~default:[] (optional "costs" rows given)

let constant { version; _ } given =
  Option.value ~default:zero (optional "constant" (fun c -> number ~version ~signed:true c) given)

let partition instance document =
  parts instance (sized (count instance.labels) Fun.id (field "partition" document))

let least_cost ({ version; labels; _ } as instance) given claim document =
  let optimal, value, bound = bounds version ~signed:(has "labels" given) "lower_bound" claim in
  C.LeastCost (
    metric version labels (field "metric" given), costs instance given, constant instance given,
    partition instance document, optimal, value, bound)

(* The edges in their order, each with its capacity and with its item of the list [others]. *)
let edges_with { version; nodes; listed_edges; _ } read others =
  let count, row = Lazy.force listed_edges in
  let edge e other =
    link nodes (fun capacity -> (number_or_inf version capacity, other)) (row (Z.to_int e))
  in
  mapi edge (sized count read others)

let tables { version; labels; _ } pairs =
  let total, entry = Packed.indexed (field "entries" pairs) and used = ref 0 in
  let wrong () = malformed "the entries of the tables do not fit their shapes" in
  let side n = ignore (at_least 1 n); below "a table" (count labels + 1) n in
  let table shape =
    let sides = sized 2 side shape and start = !used in
    let rows = List.nth sides 0 and columns = List.nth sides 1 in
    used := start + (rows * columns);
    if !used > total then wrong ();
    let at s t = number_or_inf ~signed:true version (entry (start + (s * columns) + t)) in
    List.init rows (fun s -> List.init columns (at s))
  in
  let tables = map table (listed (field "shapes" pairs)) in
  if !used < total then wrong ();
  tables

let least_table_cost ({ version; _ } as instance) given claim document =
  let pairs = field "pairs" given in
  fields [ "shapes"; "entries" ] ~optional:[ "of_edge" ] pairs;
  let tables = tables instance pairs in
  let table_count = List.length tables in
  let numbers =
    if has "of_edge" pairs || table_count <> 1 then field "of_edge" pairs
    else Packed (edge_count instance, fun _ -> Int Z.zero)
  in
  let table_number n = Z.of_int (below "a table's number" table_count n) in
  let finding =
    if has "value" claim then
      let optimal, value, bound = bounds version ~signed:true "lower_bound" claim in
      C.Labelled (partition instance document, optimal, value, bound)
    else if claim = Object [ ("status", Text "infeasible") ] then C.NoLabelling
    else C.AtLeast (undecided version claim)
  in
  C.LeastTableCost (
    tables, edges_with instance table_number numbers, costs instance given, constant instance given,
    finding)

(* Whether the proof must say what stands for infinity. *)
let has_infinity instance = function
  | Some (C.LeastTableCost (tables, edges, _, _, _)) ->
      List.exists (List.exists (List.exists Option.is_none)) tables
      || List.exists (fun (e : _ C.link) -> Option.is_none (fst e.weight)) edges
  | _ -> instance.network.infinite_edges <> []

let is_rectilinear given = has "metric" given && has "rectilinear" (field "metric" given)

(* The file lists each point's coordinates, and the theorem each axis's. *)
let by_axis dimension points =
  let axes = Array.make dimension [] in
  List.iter (List.iteri (fun i c -> axes.(i) <- c :: axes.(i))) (List.rev points);
  Array.to_list axes

let location { version; nodes; labels; _ } given claim placement =
  let metric = field "metric" given in
  fields [ "rectilinear" ] metric;
  let sites = sized (count labels) Fun.id (field "rectilinear" metric) in
  let dimension = match sites with first :: _ -> List.length (listed first) | [] -> 0 in
  if dimension = 0 then malformed "there is no terminal or no axis";
  let point = sized dimension (number ~version ~signed:true) in
  let optimal, value, bound = bounds version ~signed:false "lower_bound" claim in
  C.Location (
    by_axis dimension (map point sites), by_axis dimension (sized (count nodes) point placement),
    optimal, value, bound)

let greatest_flow { version; labels; _ } given claim =
  let optimal, value, bound = bounds version ~signed:false "upper_bound" claim in
  C.GreatestFlow (metric version labels (field "metric" given), optimal, value, bound)

let demands { version; labels; _ } given =
  links labels (fun d -> number ~version d) (field "demands" given)

let cheapest_routing ({ version; _ } as instance) given claim =
  let cost c = number ~version c in
  let found, bound =
    if not (has "value" claim) then (None, undecided version claim)
    else
      let optimal, value, bound =
        bounds version ~signed:false ~signed_bound:true "lower_bound" claim
      in
      (Some (optimal, value), bound)
  in
  C.CheapestRouting (
    edges_with instance cost (field "link_costs" given), demands instance given,
    optional "unmet" cost given, found, bound)

(* None if the claim contradicts itself, by rule 22 or 35. *)
let headroom ({ version; _ } as instance) ~by_lengths given claim =
  let demands = demands instance given in
  let keys = only_if by_lengths [ "headroom_at_least" ] @ [ "headroom_at_most" ] in
  fields ("status" :: (if has "headroom" claim then [ "headroom" ] else keys)) claim;
  let known = [ "feasible"; "infeasible" ] @ only_if by_lengths [ "undecided" ] in
  let status =
    match one_of "the status" known (field "status" claim) with
    | "feasible" -> C.Feasible
    | "infeasible" -> C.Infeasible
    | _ -> C.Undecided
  in
  let read key = optional key (fun h -> number ~version h) claim in
  if optional "headroom" Fun.id claim = Some (Text "unbounded") then
    if status = C.Feasible then Some (C.Unbounded demands) else None
  else
    let low, high =
      match read "headroom" with
      | Some h -> (Some h, h)
      | None -> (read "headroom_at_least", Option.get (read "headroom_at_most"))
    in
    let is_consistent =
      match low with
      | Some low when has "headroom_at_least" claim -> Q.lt (exact low) (exact high)
      | _ -> Q.geq (exact high) Q.one = (status = C.Feasible)
    in
    if is_consistent then Some (C.Headroom (demands, status, low, high)) else None
