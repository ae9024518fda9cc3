(* zeroext-verify-proved: read a certificate, run the extracted checker, and print its verdict. *)

open Json
open Syntax
module C = Checker

let usage = "usage: zeroext-verify-proved [--unlimited] CERTIFICATE"
let proved, rejected, unreadable, bounded = (0, 1, 2, 3)

let contents ?(most = max_int) channel =
  let size = (Unix.fstat (Unix.descr_of_in_channel channel)).st_size in
  let buffer = Buffer.create (size + 65536) in
  (try
     while Buffer.length buffer <= most do Buffer.add_channel buffer channel 65536 done;
     malformed "it expands over 100 times; unpack it to check it"
   with End_of_file -> ());
  Buffer.contents buffer

(* gzip gets a copy, since the file may be a pipe that cannot be read again. *)
let unzipped data =
  let copy, channel = Filename.open_temp_file ~mode:[ Open_binary ] "zeroext" ".gz" in
  Fun.protect ~finally:(fun () -> Sys.remove copy) @@ fun () ->
  output_string channel data;
  close_out channel;
  let gzip = Unix.open_process_args_in "gzip" [| "gzip"; "-dcq"; "--"; copy |] in
  let text = contents ~most:((100 * String.length data) + (1 lsl 22)) gzip in
  if Unix.close_process_in gzip <> Unix.WEXITED 0 then malformed "gzip cannot unpack it";
  text

let file_text path =
  let data = contents (open_in_bin path) in
  if String.starts_with ~prefix:"\x1F\x8B" data then unzipped data else data

let kinds version given =
  if has "labels" given then [ "potentials" ]
  else if has "link_costs" given then [ "prices" ]
  else if has "arcs" given && has "metric" given then [ "layers"; "lengths" ]
  else if version > 2 && Claim.is_rectilinear given then [ "axes" ]
  else if has "arcs" given || has "zones" given then [ "lengths" ]
  else
    (if has "demands" given then [ "demands" ] else [ "layers"; "potentials" ])
    @ only_if (version > 1) [ "lengths" ]

(* Ranges may have this many entries, and one more for each byte of the file. *)
let free_entries = 10_000_000

let read ~is_limited text =
  let document = parse text in
  ignore (one_of "the format" [ "zeroext-certificate" ] (field "format" document));
  let version = at_least 1 (field "version" document) in
  if Z.gt version (Z.of_int 3) then malformed "its version needs a newer checker";
  let version = Z.to_int version in
  let allowance = ref (if is_limited then free_entries + String.length text else max_int) in
  let document = if version < 3 then document else Packed.unpacked allowance document in
  let given = field "instance" document in
  let instance = Instance.read version given and proof = field "proof" document in
  let kind = one_of "the kind of proof" (kinds version given) (field "kind" proof) in
  let stated = field "claim" document and has_tables = has "pairs" given in
  let has_value = has "value" stated in
  let has_partition = has_value && (kind = "layers" || kind = "potentials") in
  let always = [ "format"; "version"; "instance"; "claim"; "proof" ] in
  fields (always @ only_if has_partition [ "partition" ] @ only_if (kind = "axes") [ "placement" ])
    document;
  let claim =
    match kind with
    | _ when has_tables -> Some (Claim.least_table_cost instance given stated document)
    | "layers" | "potentials" -> Some (Claim.least_cost instance given stated document)
    | "axes" -> Some (Claim.location instance given stated (field "placement" document))
    | "prices" -> Some (Claim.cheapest_routing instance given stated)
    | _ when has "demands" given ->
        Claim.headroom instance ~by_lengths:(kind = "lengths") given stated
    | _ -> Some (Claim.greatest_flow instance given stated)
  in
  let common =
    ("kind" :: only_if (has "labels" given) [ "unit" ])
    @ only_if (Claim.has_infinity instance claim) [ "infinity" ]
  in
  let body =
    match kind with
    | _ when has_tables -> Evidence.table_potentials instance common proof
    | "prices" -> Evidence.prices instance ~has_value common proof
    | "layers" -> Evidence.layers instance common proof
    | "potentials" -> Evidence.potentials instance common proof
    | "axes" -> Evidence.axes instance claim common proof
    | "demands" -> Evidence.demands instance claim common proof
    | _ -> Evidence.lengths instance common proof
  in
  let infinity = optional "infinity" (fun n -> number ~version n) proof in
  (instance.network, claim, { C.infinity = Option.value ~default:Claim.zero infinity; body })

(* The exit code and the words for a claim that has been accepted. *)
let accepted claim =
  let show q = Q.to_string (Claim.exact q) in
  let interval what low high =
    if show low = show high then (proved, Printf.sprintf "%s is exactly %s" what (show low))
    else (bounded, Printf.sprintf "%s is between %s and %s" what (show low) (show high))
  in
  match claim with
  | C.LeastCost (_, _, _, _, _, value, bound) | C.Location (_, _, _, value, bound)
  | C.LeastTableCost (_, _, _, _, C.Labelled (_, _, value, bound))
  | C.CheapestRouting (_, _, _, Some (_, value), bound) ->
      interval "the least cost" bound value
  | C.LeastTableCost (_, _, _, _, C.AtLeast bound) | C.CheapestRouting (_, _, _, None, bound) ->
      (bounded, Printf.sprintf "the least cost, if there is one, is at least %s" (show bound))
  | C.LeastTableCost (_, _, _, _, C.NoLabelling) -> (proved, "no labelling has a finite cost")
  | C.GreatestFlow (_, _, value, bound) -> interval "the maximum multiflow" value bound
  | C.Unbounded _ -> (proved, "the demands fit; the headroom is unbounded")
  | C.Headroom (_, status, low, high) -> (
      let what =
        match status with
        | C.Feasible -> "the demands fit; the headroom"
        | C.Infeasible -> "the demands cannot be routed; the headroom"
        | C.Undecided -> "the headroom"
      in
      match low with
      | Some low -> interval what low high
      | None -> (proved, Printf.sprintf "%s is at most %s" what (show high)))

let verdict ~is_limited path =
  try
    match read ~is_limited (file_text path) with
    | _, None, _ -> (rejected, "REJECTED: the claim contradicts itself")
    | network, Some claim, proof -> (
        let code, words = accepted claim in
        match C.check network claim proof with
        | C.Ok () -> (code, (if code = proved then "VERIFIED: " else "BOUNDED: ") ^ words)
        | C.Rejected why -> (rejected, "REJECTED: " ^ why))
  with
  | Malformed why -> (unreadable, "MALFORMED: " ^ why)
  | Stack_overflow | Out_of_memory -> (unreadable, "MALFORMED: it is too large to check")
  | Sys_error why -> (unreadable, "UNREADABLE: " ^ String.escaped why)
  | Unix.Unix_error _ -> (unreadable, "UNREADABLE: gzip cannot be run; unpack the file to check it")

let () =
  (* Nearly all that outlives its first moments stays to the end, so collecting often is a waste. *)
  Gc.set { (Gc.get ()) with
    minor_heap_size = 1 lsl 19; major_heap_increment = 1 lsl 23; allocation_policy = 0;
    space_overhead = 1000; max_overhead = 1_000_000 };
  let lifted, others = List.partition (( = ) "--unlimited") (List.tl (Array.to_list Sys.argv)) in
  match others with
  | [ ("-h" | "--help") ] -> print_endline usage
  | [ path ] ->
      let code, line = verdict ~is_limited:(lifted = []) path in
      (* If nobody is reading, the exit code still tells the verdict. *)
      Sys.set_signal Sys.sigpipe Sys.Signal_ignore;
      (try print_endline line with Sys_error _ -> close_out_noerr stdout);
      exit code
  | _ -> prerr_endline usage; exit unreadable
