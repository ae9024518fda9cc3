(** A pair table in whole units, and the gains that a shift and a ramp give. *)

From Zeroext Require Export Terms.
Local Open Scope Z_scope.

(** The entries are lowered by the least, [ground], and then none is above [cap]. Equal neighbours
    in a row form one run, so a table with a band and a cap takes only the room of its band. *)
Record sheet := {
  row_count : Z; column_count : Z; ground : Z; cap : Z;
  sheet_rows : list (vector Z); diagonals : list Z
}.

Definition lowered (m : sheet) (s t : Z) : Z := at_ (item (Rest 0) (sheet_rows m) s) t.

(** ** Making a sheet *)

Fixpoint squeezed (i : Z) (l : list Z) : vector Z :=
  match l with
  | [] => Rest 0
  | [a] => Rest a
  | a :: (b :: _) as more =>
      if a =? b then squeezed (i + 1) more else Upto i a (squeezed (i + 1) more)
  end.

Lemma at_squeezed l t a : forall i,
  nth_error l (Z.to_nat (t - i)) = Some a -> at_ (squeezed i l) t = a.
Proof.
  induction l as [|b l IH]; intros i; [now destruct (Z.to_nat _)|]. specialize (IH (i + 1)).
  change (squeezed i (b :: l)) with match l with
    | [] => Rest b
    | c :: _ => if b =? c then squeezed (i + 1) l else Upto i b (squeezed (i + 1) l)
    end.
  destruct (Z.leb_spec t i) as [L|L].
  - replace (Z.to_nat (t - i)) with O by lia. replace (Z.to_nat (t - (i + 1))) with O in IH by lia.
    intros [= ->]. destruct l as [|c l]; [easy|]. apply Z.leb_le in L.
    destruct (Z.eqb_spec a c) as [->|]; [auto|]. cbn [at_]. now rewrite L.
  - replace (Z.to_nat (t - i)) with (S (Z.to_nat (t - (i + 1)))) by lia. intros N.
    destruct l as [|c l]; [now destruct (Z.to_nat _)|]. apply Z.leb_gt in L.
    destruct (b =? c); cbn [at_]; rewrite ?L; auto.
Qed.

Fixpoint lesser_items (l m : list Z) : list Z :=
  match l, m with
  | a :: l', b :: m' => Z.min a b :: lesser_items l' m'
  | [], _ => m
  | _, [] => l
  end.

Definition is_at_most (l : list Z) (i : nat) (a : Z) : Prop :=
  exists b, nth_error l i = Some b /\ b <= a.

Lemma lesser_items_spec a l : forall m i,
  is_at_most l i a \/ is_at_most m i a -> is_at_most (lesser_items l m) i a.
Proof.
  unfold is_at_most. induction l as [|b l IH]; intros m i;
    [now intros [(d & N & _)|]; [destruct i|]|].
  destruct m as [|c m]; [now intros [|(d & N & _)]; [|destruct i]|].
  destruct i; [|exact (IH m i)].
  intros [(d & [= ->] & ?)|(d & [= ->] & ?)]; eexists; (split; [reflexivity|lia]).
Qed.

(** The least entry of each diagonal, of rows that are listed from the last to the first. *)
Fixpoint diagonals_of (rows : list (list Z)) : list Z :=
  match rows with
  | [] => []
  | row :: earlier => hd 0 row :: lesser_items (tl row) (diagonals_of earlier)
  end.

Lemma diagonals_of_spec later row earlier t a : nth_error row t = Some a ->
  is_at_most (diagonals_of (later ++ row :: earlier)) (length later + t) a.
Proof.
  intros N. induction later; [|apply lesser_items_spec; now right].
  destruct row, t; try easy; [|apply lesser_items_spec; left]; now exists a.
Qed.

Definition sheet_of (rows : list (list Z)) : sheet :=
  let extreme op first := fold_left (fun a row => fold_left op row a) rows first in
  let first := hd 0 (hd [] rows) in let ground := extreme Z.min first in
  let lower := map (map (fun a => a - ground)) rows in
  {| row_count := count rows; column_count := count (hd [] rows);
     ground := ground; cap := extreme Z.max first - ground;
     sheet_rows := map (squeezed 0) lower; diagonals := diagonals_of (rev' lower) |}.

Lemma least_entry rows row a first : In row rows -> In a row ->
  fold_left (fun a row => fold_left Z.min row a) rows first <= a.
Proof.
  intros (u & v & ->)%in_split (l & r & ->)%in_split.
  rewrite fold_left_app. cbn [fold_left]. rewrite fold_left_app. cbn [fold_left].
  assert (Keeps : forall m b, b <= a -> fold_left Z.min m b <= a)
    by (intros m; apply (fold_keeps (fun b => b <= a)); lia).
  apply (fold_keeps (fun b => b <= a)); [auto|apply Keeps; lia].
Qed.

(** The sheet has the entry [a] in the row [s] and the column [t]. *)
Definition has_entry (m : sheet) (s t a : Z) : Prop :=
  below (count (sheet_rows m)) s /\ a = ground m + lowered m s t /\ 0 <= lowered m s t /\
  exists i, Z.of_nat i = row_count m - 1 + (t - s) /\ is_at_most (diagonals m) i (lowered m s t).

Lemma sheet_of_spec rows s t : below (count rows) s -> below (count (item [] rows s)) t ->
  has_entry (sheet_of rows) s t (item 0 (item [] rows s) t).
Proof.
  intros S T.
  pose proof (least_entry _ _ _ (hd 0 (hd [] rows)) (item_in [] _ _ S) (item_in 0 _ _ T)).
  unfold has_entry, lowered. cbn [sheet_of sheet_rows ground row_count diagonals].
  set (g := fold_left _ _ _) in *. set (lower := map (fun a => a - g)).
  rewrite map_map, (item_map _ []) by easy. set (row := item [] rows s) in *.
  rewrite !count_spec, map_length in *. unfold below in *.
  assert (N : nth_error (lower row) (Z.to_nat t) = Some (item 0 row t - g))
    by (apply (map_nth_error (fun a => a - g)), nth_error_nth'; lia).
  rewrite (at_squeezed _ _ (item 0 row t - g)) by now rewrite Z.sub_0_r. repeat split; try lia.
  destruct (nth_split rows (n := Z.to_nat s) []) as (u & v & Split & L); [lia|].
  change (nth _ rows []) with row in Split. clearbody row g. subst rows.
  exists (length (rev (map lower v)) + Z.to_nat t)%nat. split.
  - rewrite rev_length, map_length, app_length. cbn [length]. lia.
  - unfold rev'. rewrite <- rev_alt, map_app, rev_app_distr. cbn [map rev]. rewrite <- app_assoc.
    now apply diagonals_of_spec.
Qed.

(** ** The gain of a shift

    It starts at [top], which the least loss reaches even by way of the cap. So only the runs of a
    row that lie under the cap can lower it. *)

Section Shift.
Variables (slope top : Z).

(** The lesser of [gain] and the row's cone. What lies past the band is shared, and not copied. *)
Fixpoint under_cone (h : Z) (row gain : vector Z) : vector Z :=
  match row with
  | Rest m => let a := h + slope * m in if top <=? a then gain else vmap (Z.min a) gain
  | Upto i m row' =>
      let a := h + slope * m in
      (fix along gain := match gain with
       | Rest b => Upto i (Z.min a b) (under_cone h row' gain)
       | Upto j b gain' =>
           if i =? j then Upto i (Z.min a b) (under_cone h row' gain')
           else if i <? j then Upto i (Z.min a b) (under_cone h row' gain)
           else Upto j (Z.min a b) (along gain')
       end) gain
  end.

Lemma at_under_cone h t row : forall gain, at_ gain t <= top ->
  at_ (under_cone h row gain) t = Z.min (h + slope * at_ row t) (at_ gain t).
Proof.
  induction row as [m|i m row IH]; intros gain.
  { simpl. destruct (Z.leb_spec top (h + slope * m)); rewrite ?at_vmap; lia. }
  induction gain as [b|j b gain IHg]; simpl in *; [destruct (t <=? i); [easy|apply (IH (Rest b))]|].
  destruct (Z.eqb_spec i j), (Z.ltb_spec i j); simpl; revert IHg; pose proof (IH gain) as One;
    pose proof (IH (Upto j b gain)) as Other; simpl in Other;
    destruct (Z.leb_spec t i), (Z.leb_spec t j); lia.
Qed.

Definition onward {A} (i : Z) (v : vector A) : vector A :=
  match v with Upto j _ more => if j <? i then more else v | Rest _ => v end.

Lemma at_onward {A} i (v : vector A) t : i <= t -> at_ (onward i v) t = at_ v t.
Proof.
  destruct v as [|j a v]; [easy|]. simpl. destruct (Z.ltb_spec j i); [|easy].
  destruct (Z.leb_spec t j); easy || lia.
Qed.

(** From the last row to the row [s], so that each band lies at the front of what is made so far.
    [loss] is [None] at a label that is not allowed. *)
Fixpoint under_cones (s : Z) (rows : list (vector Z)) (loss : vector (option Z)) : vector Z :=
  match rows with
  | [] => Rest top
  | row :: later =>
      let gain := under_cones (s + 1) later (onward (s + 1) loss) in
      match at_ loss s with
      | Some h => if top <=? h then gain else under_cone h row gain
      | None => gain
      end
  end.

Lemma under_cones_top t rows : forall s loss, at_ (under_cones s rows loss) t <= top.
Proof.
  induction rows as [|row rows IH]; intros s loss; simpl; [lia|].
  specialize (IH (s + 1) (onward (s + 1) loss)). destruct (at_ loss s) as [h|]; [|easy].
  destruct (top <=? h); rewrite ?at_under_cone; lia.
Qed.

Lemma under_cones_spec t h i : forall rows s loss, (i < length rows)%nat ->
  at_ loss (s + Z.of_nat i) = Some h -> 0 <= slope * at_ (nth i rows (Rest 0)) t ->
  at_ (under_cones s rows loss) t <= h + slope * at_ (nth i rows (Rest 0)) t.
Proof.
  induction i as [|i IH]; intros [|row rows] s loss I L N; cbn [length nth under_cones] in *;
    try lia; pose proof (under_cones_top t rows (s + 1) (onward (s + 1) loss)).
  - rewrite Z.add_0_r in L. rewrite L. destruct (Z.leb_spec top h); rewrite ?at_under_cone; lia.
  - rewrite <- (IH rows (s + 1) (onward (s + 1) loss)); try lia.
    + destruct (at_ loss s) as [g|]; [|easy]. destruct (top <=? g); rewrite ?at_under_cone; lia.
    + rewrite at_onward, <- L by lia. f_equal. lia.
Qed.
End Shift.

Definition shift_gain (m : sheet) (slope : Z) (allowed : vector bool) (loss : vector Z) :
  vector Z :=
  let open := zip (fun (ok : bool) h => if ok then Some h else None) allowed loss in
  under_cones slope (or_else 0 (lowest_some open) + slope * cap m) 0 (sheet_rows m) open.

Lemma shift_gain_spec m slope allowed loss s t a : has_entry m s t a -> 0 <= slope ->
  at_ allowed s = true ->
  at_ (shift_gain m slope allowed loss) t <= at_ loss s + slope * lowered m s t.
Proof.
  unfold has_entry, below. rewrite count_spec. intros (S & _ & M & _) Slope A.
  apply under_cones_spec; [lia| |now apply Z.mul_nonneg_nonneg].
  now rewrite Z2Nat.id, Z.add_0_l, at_zip, A by easy.
Qed.

(** ** The gain of a ramp, which is its loss lifted by a constant *)

Fixpoint least_along (slope incline d : Z) (l : list Z) : Z :=
  match l with
  | [] => 0
  | [m] => slope * m - incline * d
  | m :: more => Z.min (slope * m - incline * d) (least_along slope incline (d + 1) more)
  end.

Lemma least_along_spec slope incline m i : forall l d, nth_error l i = Some m ->
  least_along slope incline d l <= slope * m - incline * (d + Z.of_nat i).
Proof.
  induction i as [|i IH]; intros [|a l] d; try easy.
  - intros [= ->]. destruct l; cbn [least_along]; lia.
  - intros N. specialize (IH l (d + 1) N). destruct l; [now destruct i|].
    change (least_along _ _ _ (a :: ?l)) with
      (Z.min (slope * a - incline * d) (least_along slope incline (d + 1) l)). lia.
Qed.

Definition ramp_lift (m : sheet) (slope incline : Z) : Z :=
  least_along slope incline (1 - row_count m) (diagonals m).

(** The loss and the gain. [ladder] holds each label's own number. *)
Definition ramp (m : sheet) (slope : Z) (ladder : vector Z) (incline : Z) : vector Z * vector Z :=
  let lift := ramp_lift m slope incline in
  (vmap (Z.mul incline) ladder, vmap (fun t => incline * t + lift) ladder).

Lemma ramp_lift_spec m slope incline s t a : has_entry m s t a -> 0 <= slope ->
  ramp_lift m slope incline <= slope * lowered m s t - incline * (t - s).
Proof.
  intros (_ & _ & _ & i & I & b & N & B) Slope. unfold ramp_lift.
  rewrite (least_along_spec _ _ _ _ _ _ N), I. nia.
Qed.
