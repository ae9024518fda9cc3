(** The cheapest routing: flows bound its cost from above, and prices from below. *)

From Zeroext Require Export Routes Routing.

Section Prices.
Variables (net : network) (tables : survey net).
Variables (listed : list (link (option Q * Q))) (demands : list (link Q)) (unmet : option Q).
Local Notation numbers := (range (count listed)).
Local Notation capacity_of e := (fst (weight (link_at listed e))).
Local Notation cost_of e := (snd (weight (link_at listed e))).

Definition link_table : table Z (link (option Q * Q)) := array (Link 0 0 (None, 0)) listed.

Lemma link_table_spec e : below (count listed) e -> get link_table e = link_at listed e.
Proof. intros [E _]. now apply get_array. Qed.

Definition are_costs : bool :=
  Qle_bool 0 (or_zero unmet) &&
  forallb (fun e => Qle_bool 0 (or_zero (fst (weight e))) && Qle_bool 0 (snd (weight e))) listed.

Hypothesis Costs : are_costs = true.

Lemma costs_nonneg e : 0 <= or_zero unmet /\ 0 <= or_zero (capacity_of e) /\ 0 <= cost_of e.
Proof.
  destruct (andb_prop _ _ Costs) as [P%Qle_bool_iff L]. rewrite forallb_forall in L.
  unfold link_at, item.
  edestruct (nth_in_or_default (Z.to_nat e) listed) as [I%L| ->]; [now tests|easy].
Qed.

(** ** The cost of the flows *)

(** The row [a, w] of a flow is an arc on the link a / 2, and goes back along it if a is odd. *)
Definition number_of (row : Z * Z) : Z := (fst row / 2)%Z.

Definition arc_of (numbered : table Z (link (option Q * Q))) (row : Z * Z) : link Z :=
  let e := get numbered (number_of row) in
  if (fst row =? 2 * number_of row)%Z then Link (tail e) (head e) (snd row)
  else Link (head e) (tail e) (snd row).

Definition flow_of numbered (f : Z * list (Z * Z)) : flow :=
  Flow (fst f) (map' (arc_of numbered) (snd f)).

Definition shortfalls (d : Z) (got : list (link Q)) : list (link Q) :=
  flat_map' (fun '((s, t), surplus) =>
    if (s =? t)%Z || Qle_bool 0 surplus then [] else [Link s t (- surplus)])
    (entries (surpluses net d got 1 demands)).

Lemma shortfalls_positive d got e : In e (shortfalls d got) -> 0 <= weight e.
Proof.
  unfold shortfalls. rewrite flat_map'_spec. intros ([[s t] q] & _ & I)%in_flat_map.
  destruct (_ || _) eqn:O; [easy|]. apply orb_false_elim in O as [_ O]. tests.
  destruct I as [<-|[]]. simpl. lra.
Qed.

Lemma shortfalls_suffice d got s t : s <> t ->
  between net demands s t <= one_over d * between net got s t + between net (shortfalls d got) s t.
Proof.
  intros D. pose proof (surpluses_spec net d got 1 demands s t) as Surplus.
  pose (part e := weight e * if same_pair net (tail e) (head e) s t then 1 else 0).
  assert (N : forall e, In e (shortfalls d got) -> 0 <= part e)
    by (intros e ?%shortfalls_positive; unfold part; destruct (same_pair _ _ _ _ _); lra).
  change (between net (shortfalls d got) s t) with (sum part (shortfalls d got)).
  pose proof (sum_nonneg _ _ N).
  destruct (get_entries (surpluses net d got 1 demands) (pair_of net s t)) as [E|I].
  { rewrite E, surpluses_base in Surplus. lra. }
  set (q := get _ _) in *. destruct (Qle_bool 0 q) eqn:Q; [tests; lra|].
  assert (Same : same_pair net (fst (pair_of net s t)) (snd (pair_of net s t)) s t = true /\
                 (fst (pair_of net s t) =? snd (pair_of net s t))%Z = false)
    by (unfold same_pair, pair_of; destruct (directed net), (s <=? t)%Z; simpl; lia).
  destruct (pair_of net s t) as [x y], Same as [Same Apart]. cbn [fst snd] in *.
  rewrite <- (sum_member part _ (Link x y (- q)) N).
  - unfold part. cbn [tail head weight]. rewrite Same. lra.
  - unfold shortfalls. rewrite flat_map'_spec. apply in_flat_map. exists (x, y, q).
    rewrite Apart, Q. simpl. auto.
Qed.

Definition flows_cost (d : Z) (flows : list (Z * list (Z * Z))) : result Q :=
  let numbered := link_table in let n := count listed in let rows := flat_map' snd flows in
  need (0 <? d)%Z && forallb (fun row => is_below n (number_of row) &&
                                (negb (directed net) || (fst row =? 2 * number_of row)%Z)) rows
    or "a flow is out of range";
  let loads := tally number_of (fun row => one_over d * inject_Z (snd row)) rows zeros in
  need forallb (fun e => let load := get loads e in
                  Qle_bool load (or_else load (fst (weight (get numbered e))))) (range n)
    or "a link carries more than its capacity";
  do got <- all_delivered net tables (map' (flow_of numbered) flows);
  let short := shortfalls d got in
  need is_some unmet || match short with [] => true | _ => false end or "a demand gets too little";
  let paid row := inject_Z (snd row) * snd (weight (get numbered (number_of row))) in
  Ok (one_over d * total paid rows + or_zero unmet * total weight short).

Theorem flows_cost_sound d flows value : flows_cost d flows = Ok value ->
  exists paths short, is_routing net listed demands unmet paths short /\
    routing_cost listed unmet paths short <= value.
Proof.
  unfold flows_cost. rewrite flat_map'_spec, map'_spec. intros H. passed H. rename a into got.
  apply andb_prop in T as [_ Rows]. rewrite forallb_forall in Rows, T0.
  apply (all_delivered_paths net tables (is_link net listed) _ snd (arc_of link_table) number_of
    (one_over d)) in R as (paths & P & Load & Gift); [|easy|intros; apply map'_spec|].
  2: { intros row [B%is_below_spec Way]%Rows%andb_prop. split; [now rewrite <- count_spec|].
    unfold arc_of, same_pair. rewrite link_table_spec by easy.
    destruct (directed net), (fst row =? _)%Z; cbn [tail head] in *; lia. }
  assert (Weights : forall f, sum (fun row => inject_Z (weight (arc_of link_table row)) * f row)
    (flat_map snd flows) == sum (fun row => inject_Z (snd row) * f row) (flat_map snd flows))
    by (intros f; apply sum_eq; intros row _; unfold arc_of; now destruct (_ =? _)%Z).
  exists paths, (shortfalls d got). split; [split; [exact P|split; [|split]]|].
  - rewrite <- count_spec. intros e c E C. pose proof (T0 e (proj2 (in_range _ _) E)) as Fits.
    rewrite link_table_spec, C in Fits by easy. cbn [or_else] in Fits. apply Qle_bool_iff in Fits.
    unfold load. rewrite Load, Weights, <- Fits, get_tally, <- sum_scale
      by (intros; now destruct (_ =? _)%Z).
    change (get zeros e) with 0. rewrite Qplus_0_l. apply sum_le. intros row _. cbn [same Z_key].
    rewrite Z.eqb_sym. destruct (_ =? _)%Z; lra.
  - intros s t D. rewrite (shortfalls_suffice d got s t D).
    unfold between at 3, weigh. rewrite sum_app.
    apply Qplus_le_l, Qle_lteq. right. symmetry.
    apply (Gift (fun a b => if same_pair net a b s t then 1 else 0)). auto using off_diagonal.
  - intros e I. split; [eauto using shortfalls_positive|]. intros U. rewrite U in T1.
    now destruct (shortfalls d got).
  - unfold routing_cost. rewrite Load, Weights, !total_spec by apply costs_nonneg.
    apply Qplus_le_l, Qle_lteq. right. apply Qmult_comp, sum_eq; [easy|].
    intros row [B%is_below_spec _]%Rows%andb_prop. now rewrite link_table_spec.
Qed.

(** ** The bound from prices *)

Definition has_room (e : link (option Q * Q)) : bool :=
  negb (Qle_bool (or_else 1 (fst (weight e))) 0).

Definition capped (far : option Q) : Q :=
  match far, unmet with
  | Some a, Some p => if Qle_bool a p then a else p
  | Some a, None | None, Some a => a
  | None, None => 0
  end.

Definition prices_bound (prices : list Q) : result Q :=
  let numbered := link_table in let given := array 0 prices in
  let price e := positive_part (get given e) in
  let open e := let link := get numbered e in let length := add (snd (weight link)) (price e) in
    if has_room link then ways net tables (fun _ _ => length) (tail link) (head link) else [] in
  need forallb (fun e => is_some (fst (weight (get numbered e))) || Qeq_bool (price e) 0) numbers
    or "a link of infinite capacity has a price";
  do far <- distance_table net (atlas_of net tables (flat_map' open numbers)) demands;
  need is_some unmet || are_joined far demands or "a demand has no path";
  Ok (total_weight (either_way net (fun s t => capped (far s t))) demands
      - total (fun e => or_zero (fst (weight (get numbered e))) * price e) numbers).

Lemma walk_arcs {A} (leads : A -> _) p arcs q a :
  walk net leads p arcs q -> In a arcs -> exists x y, leads a x y.
Proof. induction 1; [intros [<-|[]]|intros []%in_app_or]; eauto. Qed.

Lemma used_link paths p e :
  are_paths net (is_link net listed) paths -> In p paths -> In e (arcs p) ->
  below (count listed) e.
Proof.
  intros P [_ W]%P I. rewrite count_spec. now destruct (walk_arcs _ _ _ _ _ W I) as (x & y & ? & _).
Qed.

(** A sum over the paths may be taken link by link. *)
Lemma carried_by_link f paths : (forall p e, In p paths -> In e (arcs p) -> In e numbers) ->
  carried f paths == sum (fun e => load paths e * f e) numbers.
Proof.
  intros Used. unfold load, carried.
  rewrite (sum_eq _ (fun e => sum (fun p => f e * (amount p *
    sum (fun a => if (a =? e)%Z then 1 else 0) (arcs p))) paths) numbers), sum_swap
    by (intros; rewrite sum_scale; lra).
  apply sum_eq. intros p I. specialize (fun e => Used p e I). induction (arcs p) as [|a l IH].
  - rewrite (sum_zero _ numbers); intros; simpl; lra.
  - rewrite (sum_eq _ (fun e => amount p * (if (a =? e)%Z then f e else 0) +
      f e * (amount p * sum (fun a => if (a =? e)%Z then 1 else 0) l)) numbers)
      by (intros; simpl; destruct (_ =? _)%Z; lra).
    rewrite sum_plus, sum_scale, <- IH by auto with datatypes.
    rewrite (sum_single f a); [|apply range_spec|auto with datatypes].
    simpl. lra.
Qed.

Theorem prices_bound_sound prices b paths short : prices_bound prices = Ok b ->
  is_routing net listed demands unmet paths short -> b <= routing_cost listed unmet paths short.
Proof.
  unfold prices_bound. intros H (P & Fits & Delivers & Short). passed H. rename a into far.
  rewrite <- count_spec in Fits. rewrite forallb_forall in T. rewrite total_weight_spec, total_spec.
  pose (price e := positive_part (get (array 0 prices) e)). set (f := fun s t => capped _).
  pose (l e := add (cost_of e) (price e)). pose (usable e := has_room (link_at listed e) = true).
  assert (Price : forall e, 0 <= price e) by (intros; apply positive_part_nonneg).
  assert (Length : forall e, 0 <= l e).
  { intros e. unfold l. rewrite add_spec, <- (Price e). destruct (costs_nonneg e). lra. }
  assert (Delivered : weigh (either_way net f) (deliveries paths) <= carried l paths).
  { apply (weigh_deliveries net (is_link net listed) usable); [apply either_way_bounds|easy|]; auto.
    - intros D e x y [E S] U. exists e. repeat split; try easy; try apply E. revert S.
      unfold same_pair. rewrite D. lia.
    - intros s arcs t Route. eapply distance_table_sound in Route as (b & Far & <-); eauto.
      + unfold f, capped. rewrite Far. destruct unmet as [p|]; [|lra].
        destruct (Qle_bool b p) eqn:?; tests; lra.
      + intros e x y [E S] U. rewrite <- count_spec in E. rewrite flat_map'_spec. apply in_flat_map.
        exists e. rewrite link_table_spec, U, in_range by easy. split; [easy|].
        now apply (in_ways net tables (fun _ _ => l e)).
    - intros p e I Amount J. unfold usable, has_room. apply negb_true_iff, Qle_bool_false.
      destruct (capacity_of e) as [c|] eqn:C; [|easy]. apply Fits in C; [|eauto using used_link].
      eapply Qlt_le_trans, C. eapply (carried_positive _ _ p e); eauto; [intros ? ?%P; easy| |].
      + intros a. now destruct (a =? e)%Z.
      + now rewrite Z.eqb_refl. }
  assert (Unmet : weigh (either_way net f) short <= or_zero unmet * sum weight short).
  { rewrite <- sum_scale. apply sum_le. intros e [W U]%Short. destruct (costs_nonneg 0) as [N _].
    enough (either_way net f (tail e) (head e) <= or_zero unmet) by nra.
    enough (forall o, capped o <= or_zero unmet) by (apply either_way_le; unfold f; auto).
    unfold capped. destruct unmet as [p|]; [|easy]. intros [a|]; simpl; [|lra].
    destruct (Qle_bool a p) eqn:?; tests; lra. }
  assert (Tolls : carried price paths <=
    sum (fun e => or_zero (fst (weight (get link_table e))) * price e) numbers).
  { rewrite carried_by_link by (intros; apply in_range; eauto using used_link).
    apply sum_le. intros e I. specialize (T e I). apply in_range in I. specialize (Price e).
    fold (price e) in T. rewrite link_table_spec in * by easy.
    destruct (capacity_of e) as [c|] eqn:C; simpl in *; [apply Fits in C; [nra|easy]|].
    apply Qeq_bool_iff in T. rewrite T. lra. }
  assert (Split : carried l paths == carried (fun e => cost_of e) paths + carried price paths).
  { unfold carried. rewrite <- sum_plus. apply sum_eq. intros p _.
    rewrite <- Qmult_plus_distr_r, <- sum_plus. apply Qmult_comp, sum_eq; [easy|].
    intros. apply add_spec. }
  assert (All : 1 * weigh (either_way net f) demands <=
                weigh (either_way net f) (deliveries paths ++ short))
    by (apply weigh_demands; intros; rewrite Qmult_1_l; auto).
  unfold routing_cost, weigh in *. rewrite sum_app in All. unfold price in *. lra.
Qed.
End Prices.
