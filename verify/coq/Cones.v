(** The metric in whole units, the test that a potential is not too steep, and lower envelopes of
    cones. An envelope is tested like any potential, so nothing is proved about how it is found. *)

From Zeroext Require Export Metrics Terms.
Local Open Scope Z_scope.

(** Labels s and t are at least closest·min(|s - t|, reach) apart, and on a line exactly so. *)
Record ruler := {
  size : Z; all_labels : list Z; row : Z -> vector Z; closest : Z; reach : Z; is_line : bool
}.

Definition apart (r : ruler) (s t : Z) : Z := at_ (row r s) t.

Definition is_ruler (r : ruler) : Prop :=
  all_labels r = range (size r) /\ 0 <= closest r /\ 0 <= reach r /\
  forall s t, below (size r) s -> below (size r) t ->
    closest r * Z.min (Z.abs (s - t)) (reach r) <= apart r s t.

(** ** The ruler of a metric *)

(** The largest number of which both are whole multiples. *)
Definition common_unit (a b : Q) : Q :=
  if negb (Qnum a =? 0) && is_multiple a b then a else
  let n := Z.gcd (Qnum a * Zpos (Qden b)) (Qnum b * Zpos (Qden a)) in
  let d := Zpos (Qden a * Qden b) in let g := Z.gcd n d in (n / g) # Z.to_pos (d / g).

Definition or_one (unit : Q) : Q := if Qnum unit =? 0 then 1%Q else unit.

Definition uniform_ruler (k : Z) : ruler :=
  {| size := k; all_labels := range k; row s := sparse k 1 [(s, 0)];
     closest := 1; reach := 1; is_line := true |}.

Definition tabled_ruler (k : Z) (mu : Z -> Z -> Q) (unit : Q) : ruler :=
  let labels := range k in let whole s t := in_units unit (mu s t) in
  let nearer s o t := if s =? t then o else lesser o (Some (whole s t)) in
  let across := whole 0 (k - 1) in
  let line := all_pairs k (fun s t => whole s t =? Z.min (Z.abs (s - t)) across) in
  {| size := k; all_labels := labels;
     row := get (stored labels (fun s => tabulate k (whole s)) (Rest 0));
     closest := or_else 1 (fold_left (fun o s => fold_left (nearer s) labels o) labels None);
     reach := if line then Z.max across 0 else 1; is_line := line |}.

(** The ruler, and its unit δ. *)
Definition ruler_of (k : Z) (m : metric) (mu : Z -> Z -> Q) : result (ruler * Q) :=
  if match m with Uniform => true | _ => false end then Ok (uniform_ruler k, 1%Q) else
  let labels := range k in
  let across u s := fold_left (fun u t => common_unit u (mu s t)) labels u in
  let unit := or_one (fold_left across labels 0%Q) in
  let r := tabled_ruler k mu unit in
  need negb (Qle_bool unit 0) && (0 <=? closest r) && (0 <=? reach r) &&
       all_pairs k (fun s t => let d := in_units unit (mu s t) in
         Qeq_bool (unit * inject_Z d) (mu s t) &&
           (closest r * Z.min (Z.abs (s - t)) (reach r) <=? d))
    or "the distances have no common unit";
  Ok (r, unit).

Lemma ruler_of_sound k m mu r unit : distances k m = Ok mu -> ruler_of k m mu = Ok (r, unit) ->
  size r = k /\ is_ruler r /\ (0 < unit)%Q /\
  forall s t, below k s -> below k t -> (unit * inject_Z (apart r s t) == mu s t)%Q.
Proof.
  unfold ruler_of. intros D H. destruct (match m with Uniform => true | _ => false end) eqn:U.
  - destruct m; try easy. injection D as <-. injection H as <- <-.
    repeat split; try easy; intros s t S T; unfold apart; cbn [row uniform_ruler closest reach];
      rewrite at_single by easy; destruct (Z.eqb_spec s t); easy || lia.
  - cbv zeta in H. set (u := or_one _) in H. clearbody u. destruct (_ && _) eqn:T in H; [|easy].
    injection H as <- <-. apply andb_prop in T as [T A]. pose proof (all_pairs_spec _ _ A) as P.
    assert (E : forall s t, below k s -> below k t ->
      apart (tabled_ruler k mu u) s t = in_units u (mu s t)).
    { intros. unfold apart. cbn [row tabled_ruler].
      now rewrite get_stored_in, at_tabulate by now rewrite ?in_range. }
    tests. repeat split; try easy; try lia; intros s t S T; rewrite E by easy;
      specialize (P s t S T); cbv beta zeta in P; tests; easy || lia.
Qed.

(** ** Steepness *)

Fixpoint is_gradual (step : Z) (p : vector Z) : bool :=
  match p with
  | Rest _ => true
  | Upto i a more => (Z.abs (a - at_ more (i + 1)) <=? step) && is_gradual step more
  end.

Lemma is_gradual_spec step p s t : 0 <= step -> is_gradual step p = true ->
  at_ p s - at_ p t <= step * Z.abs (s - t).
Proof.
  intros N G. assert (One : forall i, Z.abs (at_ p i - at_ p (i + 1)) <= step).
  { intros i. induction p as [|j a p IH]; simpl in *; [lia|]. tests.
    destruct (Z.leb_spec i j), (Z.leb_spec (i + 1) j); auto; try lia. replace i with j; lia. }
  assert (Many : forall i d, 0 <= d -> Z.abs (at_ p i - at_ p (i + d)) <= step * d).
  { intros i. apply natlike_ind; [rewrite Z.add_0_r; lia|]. intros d _ IH.
    specialize (One (i + d)). replace (i + Z.succ d) with (i + d + 1); lia. }
  destruct (Z.le_ge_cases s t).
  - specialize (Many s (t - s)). rewrite Zplus_minus in Many. rewrite Z.abs_neq; lia.
  - specialize (Many t (s - t)). rewrite Zplus_minus in Many. rewrite Z.abs_eq; lia.
Qed.

(** p(s) - p(t) is at most slope·M(s, t). The first test is linear, and suffices on a line. *)
Definition is_gentle (r : ruler) (slope : Z) (p : vector Z) : bool :=
  let step := slope * closest r in let top := lowest p + step * reach r in
  (0 <=? slope) &&
  (all (fun a => a <=? top) p && is_gradual step p ||
   forallb (fun s => let a := at_ p s in all2 (fun b d => b - a <=? slope * d) p (row r s))
     (all_labels r)).

Lemma is_gentle_spec r slope p s t : is_ruler r -> is_gentle r slope p = true ->
  below (size r) s -> below (size r) t -> at_ p t - at_ p s <= slope * apart r s t.
Proof.
  intros (L & C & R & B) [N%Z.leb_le [[A G]%andb_prop|F]%orb_prop]%andb_prop S T.
  - apply (all_spec _ _ t), Z.leb_le in A. apply (is_gradual_spec _ _ t s) in G; [|nia].
    pose proof (lowest_spec p s). eapply Z.le_trans; [|apply Z.mul_le_mono_nonneg_l, B; easy].
    replace (Z.abs (t - s)) with (Z.abs (s - t)) in G by lia.
    destruct (Z.min_spec (Z.abs (s - t)) (reach r)) as [[_ ->]|[_ ->]]; lia.
  - tests. rewrite L in F. now apply in_range, F, (all2_spec _ _ _ t), Z.leb_le in S.
Qed.

(** ** Envelopes *)

(** One pass along a line. It turns the list round. *)
Fixpoint sweep (slope last : Z) (l swept : list Z) : list Z :=
  match l with
  | [] => swept
  | a :: more => let b := Z.min a (last + slope) in sweep slope b more (b :: swept)
  end.

Definition line_envelope (r : ruler) (slope : Z) (q : vector (option Z)) : vector Z :=
  let top := or_else 0 (lowest_some q) + slope * reach r in
  let capped := vmap (fun o => match o with Some a => Z.min a top | None => top end) q in
  if reach r =? 1 then capped
  else of_list 0 (sweep slope top (sweep slope top (to_list (size r) 0 capped) []) []).

Definition table_envelope (r : ruler) (slope : Z) (q : vector (option Z)) : vector Z :=
  let lower envelope '(s, height) :=
    match height, envelope with
    | None, _ => envelope
    | Some h, None => Some (vmap (fun d => h + slope * d) (row r s))
    | Some h, Some p =>
        if at_ p s <=? h then envelope
        else Some (zip (fun a d => Z.min a (h + slope * d)) p (row r s))
    end in
  or_else (Rest 0) (fold_left lower (combine (all_labels r) (to_list (size r) 0 q)) None).

Definition envelope (r : ruler) (times slope : Z) (h : heights) : vector Z :=
  let q := match h with
           | Dense l => of_list None (map (fun a => Some (times * a)) l)
           | Sparse l rest => sparse (size r) (option_map (Z.mul times) rest)
                                (map (fun e => (fst e, Some (times * snd e))) l)
           end in
  if is_line r then line_envelope r slope q else table_envelope r slope q.

(** ** The rows of a step

    A pair of nodes is known by its ends in order, and has a spare capacity. One potential is both
    the loss and the gain. *)

Definition ordered (x y : Z) : Z * Z := if x <=? y then (x, y) else (y, x).

Definition offer_gentle (r : ruler) (spare : Z * Z -> Z) (scale x y : Z) (make : Z -> vector Z) :
  result (Z * Z * potential) :=
  let e := ordered x y in let slope := scale * spare e in
  let p := if x <=? y then make slope else vmap Z.opp (make slope) in
  need is_gentle r slope p or "a potential is too steep";
  Ok (e, fun _ => (p, p)).

Definition offer_cone r spare (scale times : Z) (_ : Z -> vector bool) (m : move) :=
  match m with
  | Potential x y p => offer_gentle r spare scale x y (fun _ => of_list 0 p)
  | Cone x y h => offer_gentle r spare scale x y (fun slope => envelope r times slope h)
  | _ => Rejected "a row of a step does not suit a metric"
  end.

Lemma offer_cone_sound r spare pi U : is_ruler r -> (forall x, In x U -> below (size r) (pi x)) ->
  offers_fairly (fun e => e) (offer_cone r spare) pi U (list_prod U U)
    (fun e => spare e * apart r (pi (fst e)) (pi (snd e))).
Proof.
  intros Ruler Range s times ok m [u v] p H _ X Y. split; [now apply in_prod|].
  destruct m as [x y ?|x y ?| |]; try easy; unfold offer_cone, offer_gentle in H; cbv zeta in H;
    (destruct (is_gentle _ _ _) eqn:G in H; [|easy]); injection H as E <-; rewrite E in *;
    apply (is_gentle_spec _ _ _ (pi u) (pi v)) in G; auto; unfold slack; cbn [fst snd]; lia.
Qed.
