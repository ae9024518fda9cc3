(* Three bits of a hash. Zarith keeps a small integer as one of OCaml's own, and its conversions
   would be three calls at each level of a table. Whatever comes in, the result is 0 to 7. *)
let small (n : Z.t) : int = if Obj.is_int (Obj.repr n) then Obj.magic n else 0
let octal h shift = (small h asr small shift) land 7
