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
  | Packed (length, item) -> for i = 0 to length - 1 do visit (item i) done
  | _ -> malformed "a list is expected"

(* A packed list is read from its end, so that the result need not be turned round. *)
let each read = function
  | Packed (length, item) ->
      let rec from i later = if i < 0 then later else from (i - 1) (read (item i) :: later) in
      from (length - 1) []
  | value -> collect (fun keep -> iter (fun item -> keep (read item)) value)

let listed = function List l -> l | value -> each Fun.id value

let plain = function Packed _ -> malformed "a plain list is expected" | value -> listed value

(* The items of a row, which is a plain list or comes from a table. *)
let row = function List items | Row items -> items | _ -> malformed "a row is expected"

let sized size read value =
  let items = each read value in
  if List.compare_length_with items size <> 0 then malformed "a list of %d is expected" size;
  items

let one_of what known = function
  | Text word when List.mem word known -> word
  | _ -> malformed "%s is not one of: %s" what (String.concat ", " known)

let integer = function Int n | Entry n -> n | _ -> malformed "an integer is expected"

let at_least least value =
  if Z.lt (integer value) (Z.of_int least) then malformed "an integer is below %d" least;
  integer value

let below what most value =
  if Z.geq (at_least 0 value) (Z.of_int most) then malformed "%s is too large" what;
  Z.to_int (integer value)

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

(* Most numbers are small integers, and sharing what is made of them saves much memory. *)
let sharing make =
  let small = Array.make (1 lsl 16) None in
  fun n ->
    if Z.sign n < 0 || Z.numbits n > 16 then make n
    else
      let i = Z.to_int n in
      if Option.is_none small.(i) then small.(i) <- Some (make n);
      Option.get small.(i)

let whole = sharing (fun n -> { Checker.qnum = n; qden = Z.one })

let number ~version ?(signed = false) = function
  | (Int n | Entry n) when signed || Z.sign n >= 0 -> whole n
  | Quotient (n, d) when signed || Z.sign n >= 0 -> { Checker.qnum = n; qden = d }
  | Text text -> written_number ~version ~signed text
  | _ -> malformed "a number is expected"

module Names = Hashtbl.Make (struct
  type t = Json.t
  let equal a b =
    match (a, b) with Int m, Int n -> Z.equal m n | Text s, Text t -> s = t | _ -> false
  let hash = function Int n when Z.fits_int n -> Z.to_int n mod 0x3FFFFFDD | a -> Hashtbl.hash a
end)

(* Distinct names, and the position of each. *)
type index = { names : Json.t array; positions : Z.t Names.t }

let count index = Array.length index.names

(* The list that introduces some names. Here the entries of an array are the names themselves. *)
let numbered names =
  let as_name = function
    | Int n | Entry n -> Int n
    | Text text -> Text text
    | _ -> malformed "a name is no string or integer"
  in
  let names = Array.of_list (each as_name names) in
  let positions = Names.create (Array.length names) in
  let enter i name =
    if Names.mem positions name then malformed "a name is repeated";
    Names.add positions name (Z.of_int i)
  in
  Array.iteri enter names;
  { names; positions }

let integers_below size = numbered (Packed (size, fun i -> Int (Z.of_int i)))

let find index name =
  let unknown () = malformed "a name is not among those allowed there" in
  match name with
  | Entry i -> if Z.sign i >= 0 && Z.lt i (Z.of_int (count index)) then i else unknown ()
  | Int _ | Text _ -> ( try Names.find index.positions name with Not_found -> unknown ())
  | _ -> unknown ()

let link index read value =
  match row value with
  | [ x; y; w ] -> { Checker.tail = find index x; head = find index y; weight = read w }
  | _ -> malformed "a row of two names and a value is expected"

let links index read = each (link index read)
