(* Three bits of a hash. They are here because the extracted code hides Zarith's module Z. *)

(* Zarith keeps a small integer as one of OCaml's own, and its conversions would be three calls at
   each level of a table. A long integer counts as 0, which is as sound as any other hash. *)
let small (n : Z.t) : int = if Obj.is_int (Obj.repr n) then Obj.magic n else 0
let octal h shift = (small h asr small shift) land 7
