(* The section "Syntax" of docs/certificate.md: fields, lists, numbers and names. *)

open Json

(* Lists may have millions of items, and those of the standard library would use the stack. *)
let map f l = List.rev (List.rev_map f l)
let mapi f l = let i = ref (-1) in map (fun a -> incr i; f (Z.of_int !i) a) l

let has key = function Object fields -> List.mem_assoc key fields | _ -> false
let field key = function
  | Object fields when List.mem_assoc key fields -> List.assoc key fields
  | _ -> malformed "the field \"%s\" is missing" key

let optional key read value = if has key value then Some (read (field key value)) else None
let or_empty key value = if has key value then field key value else List []
let only_if condition keys = if condition then keys else []

(* The object has all the required fields, and no others than the optional ones. *)
let fields ?(optional = []) required value =
  List.iter (fun key -> ignore (field key value)) required;
  let known (key, _) =
    if not (List.mem key required || List.mem key optional) then
      malformed "the field %S is unknown" (String.sub key 0 (min 60 (String.length key)))
  in
  match value with Object all -> List.iter known all | _ -> malformed "an object is expected"

let iter visit = function
  | List l -> List.iter visit l
  | Rows each -> each visit
  | _ -> malformed "a list is expected"

let each read value = collect (fun keep -> iter (fun item -> keep (read item)) value)
let listed = function List l -> l | value -> each Fun.id value

let sized size read value =
  let items = each read value in
  if List.compare_length_with items size <> 0 then malformed "a list of %d is expected" size;
  items

let one_of what known = function
  | Text word when List.mem word known -> word
  | _ -> malformed "%s is not one of: %s" what (String.concat ", " known)

let integer = function Int n -> n | _ -> malformed "an integer is expected"

let at_least least value =
  if Z.lt (integer value) (Z.of_int least) then malformed "an integer is below %d" least;
  integer value

let written_number ~version ~signed text =
  let c = { text; at = 0 } in
  let wrong () = malformed "a number is expected, of at most 4,200 digits" in
  let digits most =
    let start = c.at in
    while peek c >= '0' && peek c <= '9' do advance c done;
    if c.at = start || c.at - start > most then wrong ();
    String.sub text start (c.at - start)
  in
  let sign = if signed && accept c '-' then Z.neg else Fun.id in
  let whole = digits 4200 in
  let top, bottom =
    if accept c '/' then
      (Z.of_string whole, if peek c = '0' then wrong () else Z.of_string (digits 4200))
    else
      let decimals = if accept c '.' then digits 4200 else "" in
      let exponent =
        if not (version > 1 && accept c 'e') then 0
        else if accept c '-' then -int_of_string (digits 3)
        else (ignore (accept c '+'); int_of_string (digits 3))
      in
      let shift = exponent - String.length decimals and power n = Z.pow (Z.of_int 10) (max n 0) in
      (Z.mul (Z.of_string (whole ^ decimals)) (power shift), power (-shift))
  in
  if c.at < String.length text then wrong ();
  { Checker.qnum = sign top; qden = bottom }

let number ~version ?(signed = false) = function
  | Int n when signed || Z.sign n >= 0 -> { Checker.qnum = n; qden = Z.one }
  | Text text -> written_number ~version ~signed text
  | _ -> malformed "a number is expected"

module Names = Hashtbl.Make (struct
  type t = Json.t
  let equal a b =
    match (a, b) with Int m, Int n -> Z.equal m n | Text s, Text t -> s = t | _ -> false
  let hash = function Int n when Z.fits_int n -> Z.to_int n mod 0x3FFFFFDD | a -> Hashtbl.hash a
end)

(* Distinct names, each with the number that [place] gives it. *)
let named place names =
  let index = Names.create (List.length names) in
  let enter i name =
    (match name with Int _ | Text _ -> () | _ -> malformed "a name is no string or integer");
    if Names.mem index name then malformed "a name is repeated";
    Names.add index name (place i name)
  in
  List.iteri enter names;
  index

let numbered = named (fun i _ -> Z.of_int i)
let integers_below size = numbered (List.init size (fun i -> Int (Z.of_int i)))

let find index name =
  try Names.find index name with Not_found -> malformed "a name is not among those allowed there"

let link index read = function
  | List [ x; y; w ] -> { Checker.tail = find index x; head = find index y; weight = read w }
  | _ -> malformed "a row of two names and a value is expected"

let links index read = each (link index read)
