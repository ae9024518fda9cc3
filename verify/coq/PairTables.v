(** The lower bound from potentials on pair tables, and the ceiling that no labelling exceeds. *)

From Zeroext Require Export Sheets.
Local Open Scope Z_scope.

Section PairTables.
Variables (net : network) (tied : survey net).
Variables (tables : list (list (list (option Q)))) (pairs : list (link (option Q * Z))).
Local Notation node := (is_below (node_count net)).

(** [f] of each table, worked out once. *)
Definition of_tables {B} (f : list (list (option Q)) -> B) : Z -> B :=
  get (array (f []) (map' f tables)).

Lemma of_tables_spec {B} (f : _ -> B) i : 0 <= i -> of_tables f i = f (item [] tables i).
Proof. intros I. unfold of_tables. rewrite get_array, map'_spec by easy. apply map_nth. Qed.

Definition are_pairs : bool :=
  let n := count tables in
  forallb (fun e => node (tail e) && node (head e) && is_below n (snd (weight e)) &&
                    Qle_bool 0 (or_zero (fst (weight e)))) pairs.

Hypothesis Pairs : are_pairs = true.

Lemma pair_in_range e : In e pairs -> is_node net (tail e) /\ is_node net (head e) /\
  below (count tables) (snd (weight e)) /\ (0 <= or_zero (fst (weight e)))%Q.
Proof. intros I%(proj1 (forallb_forall _ _) Pairs). now tests. Qed.

(** ** What the edges pay under a labelling *)

Definition paid_in_all (pi : Z -> Z) : result Q :=
  let table_at := of_tables (fun t => t) in
  let pays e := product (fst (weight e))
    (item None (item [] (table_at (snd (weight e))) (pi (tail e))) (pi (head e))) in
  need forallb (fun e => is_some (pays e)) pairs or "an edge pays an infinite amount";
  Ok (total (fun e => or_zero (pays e)) pairs).

Lemma paid_in_all_sound pi c : paid_in_all pi = Ok c ->
  (forall e, In e pairs -> payment pi tables e <> None) /\
  (sum (fun e => or_zero (payment pi tables e)) pairs == c)%Q.
Proof.
  unfold paid_in_all, payment. intros H. passed H. rewrite forallb_forall in T.
  rewrite total_spec. split; [|apply sum_eq]; intros e I; specialize (T e I);
    apply pair_in_range in I as (_ & _ & [I _] & _); rewrite of_tables_spec in * by easy;
    destruct (weight e); cbn [fst snd] in *; [now destruct (product _ _)|easy].
Qed.

(** ** The ceiling *)

Definition higher (a b : option Q) : option Q :=
  match a, b with Some x, Some y => Some (greater x y) | Some _, None => a | None, _ => b end.

Definition is_at_least (x : Q) (o : option Q) : Prop := exists y, o = Some y /\ (x <= y)%Q.

Lemma highest_spec x l : forall o, In (Some x) l \/ is_at_least x o ->
  is_at_least x (fold_left higher l o).
Proof.
  induction l as [|b l IH]; intros o; simpl; [tauto|]. intros H. apply IH.
  destruct H as [[->|]|(y & -> & Y)]; [right|now left|right];
    [destruct o as [y|]|destruct b as [z|]];
    (eexists; split; [reflexivity|]); try lra;
    [destruct (greater_spec y x) as [[? ->]|[? ->]]|destruct (greater_spec y z) as [[? ->]|[? ->]]];
    lra.
Qed.

Lemma item_listed l i (x : Q) : item None l i = Some x -> In (Some x) l.
Proof. unfold item. destruct (nth_in_or_default (Z.to_nat i) l None); congruence. Qed.

Definition greatest_entry (t : list (list (option Q))) : Q :=
  or_zero (fold_left higher (map (fun row => fold_left higher row None) t) None).

Lemma greatest_entry_spec t i j x : item None (item [] t i) j = Some x -> (x <= greatest_entry t)%Q.
Proof.
  intros I%item_listed. unfold greatest_entry.
  destruct (highest_spec x _ None (or_introl I)) as (y & Y & L).
  edestruct (highest_spec y) as (z & -> & ?); [left|simpl; lra]. rewrite <- Y.
  apply (in_map (fun row => fold_left higher row None)). unfold item in *.
  destruct (nth_in_or_default (Z.to_nat i) t []) as [|E]; [easy|now rewrite E in I].
Qed.

Definition ceiling (costs : list (Z * list (option Q))) (constant : Q) : Q :=
  let greatest := of_tables greatest_entry in
  let own '(x, row) := match tie net tied x with
                       | Some t => item None row t
                       | None => fold_left higher row None
                       end in
  (constant + total (fun e => or_zero (own e)) costs
   + total (fun e => or_zero (fst (weight e)) * greatest (snd (weight e))) pairs)%Q.

Theorem ceiling_sound costs constant pi : is_table_labelling net costs pi tables pairs ->
  (table_cost costs constant pi tables pairs <= ceiling costs constant)%Q.
Proof.
  intros [(_ & Tied & Finite) Pays]. unfold ceiling. rewrite !total_spec.
  apply Qplus_le_compat; [apply Qplus_le_r|]; apply sum_le.
  - intros [x row] [_ F]%Finite.
    destruct (tie _ _ x) eqn:X; [now rewrite (Tied _ _ (tie_in _ _ _ _ X))|].
    destruct (item _ _ _) as [c|] eqn:I; [|easy]. apply item_listed in I.
    now destruct (highest_spec c _ None (or_introl I)) as (y & -> & ?).
  - intros e I. specialize (Pays e I). apply pair_in_range in I as (_ & _ & [I _] & W).
    rewrite of_tables_spec by easy. unfold payment in *. destruct (weight e) as [w n].
    pose proof (greatest_entry_spec (item [] tables n) (pi (tail e)) (pi (head e))) as G.
    destruct w as [w|], (item None _ _) as [x|]; simpl in *; try easy;
      [specialize (G x eq_refl); nra|..]; destruct (Qeq_bool _ 0) eqn:Z; try easy; tests; simpl;
      rewrite ?Z; lra.
Qed.

(** ** The bound *)

Section Bound.
Variables (infinity unit delta : Q).

Definition whole_entry (o : option Q) : Z := in_units delta (or_else infinity o).

Definition is_table (t : list (list (option Q))) : bool :=
  let columns := count (hd [] t) in
  forallb (fun row => (count row =? columns) &&
                      forallb (fun o => is_multiple delta (or_else infinity o)) row) t.

Definition sheet_in_units (t : list (list (option Q))) : sheet :=
  sheet_of (map (map whole_entry) t).

(** An edge in whole units has the integer C, and its sheet. *)
Definition whole_edge (sheet_at : Z -> sheet) (e : link (option Q * Z)) : link (Z * sheet) :=
  let '(w, number) := weight e in
  Link (tail e) (head e) (in_units unit (or_else infinity w * delta), sheet_at number).

Definition is_loop {A} (e : link A) : bool := tail e =? head e.

Definition is_covered_by (n : Z) (allowed : vector bool) : bool :=
  (label_count net <=? n) || all2 implb allowed (Upto (n - 1) true (Rest false)).

Definition is_covered (ts : terms) (e : link (Z * sheet)) : bool :=
  is_covered_by (row_count (snd (weight e))) (get (possible ts) (tail e)) &&
  is_covered_by (column_count (snd (weight e))) (get (possible ts) (head e)).

Definition add_loop (ts : terms) (e : link (Z * sheet)) : result terms :=
  let '(c, m) := weight e in let n := Z.min (row_count m) (column_count m) in
  Ok (if is_loop e then charge ts (tail e) c (tabulate n (fun t => lowered m t t)) else ts).

Definition loss_of (times : Z) (h : heights) : vector Z :=
  match h with
  | Dense l => of_list 0 (map (Z.mul times) l)
  | Sparse l rest => vmap (Z.mul times) (sparse (label_count net) (or_else 0 rest) l)
  end.

(** An edge is known by its number, which is below [n]. *)
Definition offer_shift (n : Z) (edge_at : Z -> link (Z * sheet)) (ladder : vector Z)
    (scale times : Z) (allowed : Z -> vector bool) (row : move) : result (Z * potential) :=
  let on i (make : vector bool -> sheet -> Z -> potential) :=
    let e := edge_at i in let slope := scale * fst (weight e) in
    need is_below n i && negb (is_loop e) && (0 <=? slope) or "a row of a step has no proper edge";
    Ok (i, make (allowed (tail e)) (snd (weight e)) slope) in
  match row with
  | Shift i h => on i (fun ok m slope _ =>
      let loss := loss_of times h in (loss, shift_gain m slope ok loss))
  | Ramp i incline => on i (fun _ m slope _ => ramp m slope ladder (times * incline))
  | _ => Rejected "a row of a step does not suit pair tables"
  end.

Definition no_edge : link (Z * sheet) := Link 0 0 (0, sheet_of []).

Definition edges_worth (whole : list (link (Z * sheet))) (ts : terms) (parts : list part) :
  result Z :=
  let edge_at := get (array no_edge whole) in
  let nodes_of i := let e := edge_at i in (tail e, head e) in
  need forallb (fun x => negb (all negb (get (possible ts) x))) (range (node_count net))
    or "a node has no allowed label";
  need forallb (is_covered ts) whole or "a table does not cover an allowed label";
  do ts <- try_fold add_loop whole ts;
  whole_worth net nodes_of
    (offer_shift (count whole) edge_at (tabulate (label_count net) (fun t => t))) ts parts.

Definition tables_bound costs (parts : list part) : result Q :=
  need negb (Qle_bool unit 0) && negb (Qle_bool delta 0) && Qle_bool 0 infinity
    or "a unit is not positive";
  need forallb is_table tables or "the table unit does not divide an entry";
  need forallb (fun e => is_multiple unit (or_else infinity (fst (weight e)) * delta)) pairs
    or "the unit does not divide a weight";
  let sheet_at := of_tables sheet_in_units in
  let ground_of (e : link (option Q * Z)) := ground (sheet_at (snd (weight e))) in
  need forallb (fun e => is_some (fst (weight e)) || (0 <=? ground_of e)) pairs
    or "an edge of infinite weight has a negative entry";
  do ts <- own_terms net tied unit costs;
  do w <- edges_worth (map' (whole_edge sheet_at) pairs) ts parts;
  Ok (total (fun e => or_else infinity (fst (weight e)) * inject_Z (ground_of e)) pairs * delta
      + unit * inject_Z w)%Q.

(** ** Soundness *)

Variable pi : Z -> Z.
Hypothesis Range : forall x, is_node net x -> is_label net (pi x).

Definition whole_payment (e : link (Z * sheet)) : Z :=
  fst (weight e) * lowered (snd (weight e)) (pi (tail e)) (pi (head e)).

Definition lies_within (e : link (Z * sheet)) : Prop :=
  below (row_count (snd (weight e))) (pi (tail e)) /\
  below (column_count (snd (weight e))) (pi (head e)).

Definition is_proper (e : link (Z * sheet)) : Prop :=
  is_node net (tail e) /\ is_node net (head e) /\ 0 <= fst (weight e) /\
  (lies_within e -> exists a, has_entry (snd (weight e)) (pi (tail e)) (pi (head e)) a).

Lemma is_covered_sound ts e :
  allows pi ts -> is_proper e -> is_covered ts e = true -> lies_within e.
Proof.
  assert (One : forall n x, allows pi ts -> is_node net x ->
    is_covered_by n (get (possible ts) x) = true -> below n (pi x)).
  { unfold is_covered_by. intros n x A X%Range [|C%(all2_spec _ _ _ (pi x))]%orb_prop;
      unfold is_label, below in *; [lia|]. rewrite A in C. simpl in C.
    destruct (Z.leb_spec (pi x) (n - 1)); easy || lia. }
  intros A (X & Y & _) []%andb_prop. split; auto.
Qed.

Lemma offer_shift_sound whole : (forall e, In e whole -> is_proper e /\ lies_within e) ->
  let edge_at := get (array no_edge whole) in
  offers_fairly (fun i => (tail (edge_at i), head (edge_at i)))
    (offer_shift (count whole) edge_at (tabulate (label_count net) (fun t => t)))
    pi (range (node_count net)) (range (count whole))
    (fun i => let e := item no_edge whole i in if is_loop e then 0 else whole_payment e).
Proof.
  intros Proper edge_at s times ok row i p H Allowed _ _. unfold slack, edge_at in *.
  destruct row as [| |j h|j incline]; try easy; unfold offer_shift in H; cbv beta zeta in H;
    (destruct (_ && _) eqn:T in H; [|easy]); injection H as -> <-; tests;
    (split; [now apply in_range|]); rewrite get_array in * by apply H;
    destruct (Proper _ (item_in no_edge _ _ H)) as [(X%Range & Y%Range & _ & Entry) [a A]%Entry];
    set (e := item _ _ _) in *; rewrite H1; unfold whole_payment; cbn [ramp fst snd].
  - apply (shift_gain_spec _ (s * fst (weight e)) (ok (tail e)) (loss_of times h)) in A; auto; lia.
  - apply (ramp_lift_spec _ (s * fst (weight e)) (times * incline)) in A; [|lia].
    rewrite !at_vmap, !at_tabulate by easy. lia.
Qed.

Lemma edges_worth_sound whole ts parts w : allows pi ts -> (forall e, In e whole -> is_proper e) ->
  edges_worth whole ts parts = Ok w ->
  (forall e, In e whole -> lies_within e) /\ w <= sum_of_terms net pi ts + zsum whole_payment whole.
Proof.
  unfold edges_worth. intros A Proper H. passed H. rewrite forallb_forall in T0.
  assert (Within : forall e, In e whole -> lies_within e) by eauto using is_covered_sound.
  split; [easy|]. apply (try_fold_adds (allows pi) (sum_of_terms net pi)
    (fun e => if is_loop e then whole_payment e else 0)) in R as [A' S]; [| |easy].
  - eapply whole_worth_sound in H; [|apply range_spec| |apply offer_shift_sound; auto|easy].
    + rewrite (zsum_items no_edge (fun e => if is_loop e then 0 else whole_payment e)) in H.
      enough (forall l, zsum whole_payment l =
        zsum (fun e => if is_loop e then whole_payment e else 0) l
        + zsum (fun e => if is_loop e then 0 else whole_payment e) l) as -> by lia.
      induction l as [|e l IH]; simpl; [|destruct (is_loop e)]; lia.
    + intros i I%in_range%(item_in no_edge). cbv beta zeta.
      destruct (is_loop (item no_edge whole i)); [easy|].
      destruct (Proper _ I) as (_ & _ & C & (b & _ & _ & M & _)); [auto|].
      now apply Z.mul_nonneg_nonneg.
  - intros u e u' I L Au. destruct (Proper _ I) as [X _], (Within _ I) as [S U].
    unfold add_loop, whole_payment, is_loop, below in *. destruct (weight e) as [c m]. passed L.
    destruct (Z.eqb_spec (tail e) (head e)) as [Loop|]; (split; [easy|]); [|lia].
    rewrite <- Loop in *. cbn [fst snd] in *.
    rewrite sum_charged, at_tabulate; easy || (unfold below; lia).
Qed.

Lemma sheet_in_units_spec t i j : is_table t = true -> let m := sheet_in_units t in
  below (row_count m) i -> below (column_count m) j ->
  has_entry m i j (whole_entry (item None (item [] t i) j)).
Proof.
  intros Table m I J. unfold is_table in Table. rewrite forallb_forall in Table.
  assert (I' : below (count t) i)
    by now rewrite count_spec, <- (map_length (map whole_entry)), <- count_spec.
  destruct (andb_prop _ _ (Table _ (item_in [] _ _ I'))) as [W%Z.eqb_eq _].
  assert (J' : below (count (item [] t i)) j).
  { rewrite W. destruct t; [easy|]. cbn [m sheet_in_units sheet_of column_count map hd] in *.
    rewrite count_spec, map_length in J. now rewrite count_spec. }
  rewrite <- (item_map whole_entry None 0 _ _ J'), <- (item_map (map whole_entry) [] [] _ _ I').
  apply sheet_of_spec; [easy|]. now rewrite (item_map _ []), count_spec, map_length, <- count_spec.
Qed.

Local Open Scope Q_scope.

(** A finite payment is the same with [infinity] in place of what is infinite. *)
Lemma product_stands_in a b : product a b <> None ->
  or_zero (product a b) == or_else infinity a * or_else infinity b.
Proof.
  destruct a, b; simpl; try easy; destruct (Qeq_bool _ 0) eqn:Z; try easy; tests;
    simpl; rewrite Z; lra.
Qed.

Theorem tables_bound_sound costs constant parts b : well_formed net ->
  tables_bound costs parts = Ok b -> is_table_labelling net costs pi tables pairs ->
  constant + b <= table_cost costs constant pi tables pairs.
Proof.
  unfold tables_bound. intros Formed H [Allowed Pays]. passed H. rename a into ts, a0 into w.
  clear T1 T2. tests. rewrite map'_spec in R0.
  apply (own_terms_sound _ _ _ pi _ constant) in R as [A Own]; auto.
  assert (Weight : forall e, In e pairs -> 0 <= or_else infinity (fst (weight e))).
  { intros e (_ & _ & _ & W)%pair_in_range. now destruct (fst _). }
  apply edges_worth_sound in R0 as [Within W]; [|easy|].
  2: { intros ? (e & <- & I)%in_map_iff. specialize (Weight e I).
    apply pair_in_range in I as (X & Y & N & _). unfold is_proper, lies_within, whole_edge.
    destruct (weight e) as [c n]. cbn [tail head weight fst snd] in *.
    rewrite of_tables_spec by apply N. repeat (split; [assumption|]). split.
    - apply (Qfloor_resp_le 0), Qle_shift_div_l; nra.
    - intros []. eexists. apply sheet_in_units_spec; auto using item_in. }
  rewrite Zle_Qle, inject_Z_plus, inject_zsum, sum_map in W.
  apply (Qmult_le_l _ _ unit) in W; [|easy].
  rewrite W, total_spec. unfold table_cost. set (grounds := sum _ pairs). set (rest := sum _ pairs).
  enough (delta * grounds + unit * rest <= sum (fun e => or_zero (payment pi tables e)) pairs)
    by lra.
  unfold grounds, rest. rewrite <- !sum_scale, <- sum_plus. apply sum_le. intros e I.
  specialize (Weight e I). specialize (Pays e I). specialize (Within _ (in_map _ _ _ I)).
  apply pair_in_range in I as (_ & _ & N & _).
  unfold lies_within, whole_edge, whole_payment, payment in *.
  destruct (weight e) as [c n]. cbn [tail head weight fst snd] in *.
  rewrite of_tables_spec in * by apply N. rewrite product_stands_in, inject_Z_mult by easy.
  destruct Within as [S U]. apply (sheet_in_units_spec _ _ _ (T0 _ (item_in [] _ _ N)) S) in U.
  destruct U as (_ & Entry & M%inject_nonneg & _). set (o := item None _ _) in *.
  assert (Down : delta * inject_Z (whole_entry o) <= or_else infinity o) by now apply in_units_le.
  assert (C : unit * inject_Z (in_units unit (or_else infinity c * delta))
              <= or_else infinity c * delta)
    by now apply in_units_le.
  rewrite Entry, inject_Z_plus in Down. nra.
Qed.
End Bound.
End PairTables.
