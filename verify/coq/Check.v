(** The checker, and the theorem of Statement.v. *)

From Zeroext Require Export Layers Potentials PairTables Duality Routing Prices Axes.

Section Check.
Variables (net : network) (tables : survey net).

Definition status_fits (optimal : bool) (a b : Q) : bool := Bool.eqb optimal (Qeq_bool a b).

Lemma status_fits_spec optimal a b : status_fits optimal a b = true -> optimal = true <-> a == b.
Proof. intros ->%eqb_prop. apply Qeq_bool_iff. Qed.

(** ** Labellings *)

Definition own_cost_of (costs : list (Z * list (option Q))) constant (pi : Z -> Z) : result Q :=
  let own e := item None (snd e) (pi (fst e)) in
  need forallb (fun x => is_below (label_count net) (pi x)) (range (node_count net))
    or "a node has no label";
  need forallb (fun e => pi (fst e) =? snd e)%Z (ties net)
    or "the partition separates a node from its terminal";
  need forallb (fun e => is_below (node_count net) (fst e) && is_some (own e)) costs
    or "a node has a label of infinite cost";
  Ok (constant + total (fun e => or_zero (own e)) costs).

Lemma own_cost_of_sound costs constant pi c : own_cost_of costs constant pi = Ok c ->
  is_allowed net costs pi /\ own_cost costs constant pi == c.
Proof.
  unfold own_cost_of. intros H. passed H. tests. split.
  - split; [now intros x ?%in_range%T%is_below_spec|]. split; [now intros x t ?%T0%Z.eqb_eq|].
    intros x row I%T1. tests. cbn [fst snd] in *. now destruct (item _ _ _).
  - unfold own_cost. rewrite total_spec. apply Qplus_inj_l, sum_eq. now intros [x row].
Qed.

(** [cost_of] tests a labelling and gives its cost. None costs less than [bound], or more than
    [highest], which is worked out only if it is needed. *)
Definition check_finding (cost_of : (Z -> Z) -> result Q) (bound : Q) (highest : unit -> option Q)
    (f : finding) : result unit :=
  match f with
  | Labelled partition optimal value lower_bound =>
      do pi <- labels_of (node_count net) partition;
      do actual <- cost_of pi;
      need Qeq_bool actual value or "the partition does not cost the claimed value";
      need Qeq_bool bound lower_bound or "the proof does not give the claimed bound";
      need status_fits optimal value lower_bound or "the status does not fit the bounds";
      Ok tt
  | AtLeast lower_bound =>
      need Qeq_bool bound lower_bound or "the proof does not give the claimed bound"; Ok tt
  | NoLabelling =>
      need negb (Qle_bool bound (or_else bound (highest tt)))
        or "the bound is not above the ceiling";
      Ok tt
  end.

Lemma check_finding_sound cost_of bound highest f u (valid : _ -> Prop) price :
  (forall pi c, cost_of pi = Ok c -> valid pi /\ price pi == c) ->
  (forall pi, valid pi -> bound <= price pi) ->
  (forall pi c, highest tt = Some c -> valid pi -> price pi <= c) ->
  check_finding cost_of bound highest f = Ok u -> is_true_of net valid price f.
Proof.
  intros Cost Low High H. destruct f; cbn [check_finding is_true_of] in *; passed H; tests.
  - apply Cost in R0 as [V C]. split; [|split; [|now apply status_fits_spec]].
    + exists a. split; [exact (labels_of_sound _ _ _ R)|]. now rewrite C.
    + intros pi P. rewrite <- T0. auto.
  - intros pi P. rewrite <- T. auto.
  - intros pi P. specialize (Low pi P). destruct (highest tt) as [c|]; simpl in T; [|lra].
    specialize (High pi c eq_refl P). lra.
Qed.

Definition check_least_cost (m : metric) costs constant (f : finding) (e : evidence) :
  result unit :=
  need has_two_ends net or "a directed network has other than two terminals";
  do mu <- distances (label_count net) m;
  need negb (directed net) || is_tested_metric (label_count net) m mu
    or "a matrix of distances is no metric";
  let cost_of pi :=
    let apart x y := orient net mu (pi x) (pi y) in
    do own <- own_cost_of costs constant pi;
    need is_free_on_infinite net apart or "the partition cuts an infinite edge";
    Ok (own + total_weight apart (edges net)) in
  do bound <- match e, costs, directed net with
    | Layers layers, [], _ => layers_bound net tables m mu layers
    | Potentials unit flows parts, _, false => potentials_bound net tables m costs unit flows parts
    | _, _, _ => Rejected "this kind of proof does not suit the claim"
    end;
  check_finding cost_of (constant + bound) (fun _ => None) f.

Lemma check_least_cost_sound m costs constant f e u : well_formed net ->
  check_least_cost m costs constant f e = Ok u ->
  exists mu, describes net m mu /\
    is_true_of net (fun pi => is_labelling net costs pi mu)
      (fun pi => cost net costs constant pi mu) f.
Proof.
  unfold check_least_cost. intros F H. passed H. exists (orient net a).
  split; [now apply orient_describes|]. revert H. apply check_finding_sound; [| |easy].
  - intros pi c H. passed H. apply own_cost_of_sound in R1 as [A C].
    apply is_free_on_infinite_sound in T1. split; [easy|]. unfold cost.
    now rewrite C, total_weight_spec.
  - intros pi L. destruct e; try easy; [destruct costs; [|easy]|].
    + eapply layers_bound_sound in R0; eauto. unfold cost, own_cost. simpl. lra.
    + unfold orient in *. destruct (directed net); [easy|]. eapply potentials_bound_sound; eauto.
Qed.

Definition check_table_cost entries pairs costs constant f infinity unit delta parts : result _ :=
  need are_pairs net entries pairs or "an edge is out of range";
  let cost_of pi :=
    do own <- own_cost_of costs constant pi;
    do paid <- paid_in_all entries pairs pi; Ok (own + paid) in
  do bound <- tables_bound net tables entries pairs infinity unit delta costs parts;
  check_finding cost_of (constant + bound)
    (fun _ => Some (ceiling net tables entries pairs costs constant)) f.

Lemma check_table_cost_sound entries pairs costs constant f infinity unit delta parts u :
  well_formed net ->
  check_table_cost entries pairs costs constant f infinity unit delta parts = Ok u ->
  holds net (LeastTableCost entries pairs costs constant f).
Proof.
  unfold check_table_cost. intros F H. passed H. revert H. apply check_finding_sound.
  - intros pi c H. passed H. apply own_cost_of_sound in R0 as [A C].
    apply (paid_in_all_sound net) in R1 as [P D]; [|easy]. split; [easy|]. unfold table_cost.
    now rewrite C, D.
  - intros pi L. eapply tables_bound_sound; eauto. apply L.
  - intros pi c [= <-]. now apply ceiling_sound.
Qed.

(** ** The greatest multiflow *)

Definition check_greatest_flow m optimal value upper_bound d flows lengths : result unit :=
  need has_two_ends net or "a directed network has other than two terminals";
  do mu <- metric_distances (label_count net) m;
  let mu := orient net mu in
  do got <- carry net tables d flows;
  need Qeq_bool (one_over d * total_weight mu got) value
    or "the flows do not have the claimed value";
  need status_fits optimal value upper_bound or "the status does not fit the bounds";
  check_flow_limit net tables lengths mu upper_bound.

Lemma check_greatest_flow_sound m optimal value upper_bound d flows lengths u : well_formed net ->
  check_greatest_flow m optimal value upper_bound d flows lengths = Ok u ->
  exists mu, describes net m mu /\
    (exists paths, is_multiflow net paths /\ flow_value mu paths == value) /\
    (forall paths, is_multiflow net paths -> flow_value mu paths <= upper_bound) /\
    (optimal = true <-> value == upper_bound).
Proof.
  unfold check_greatest_flow. intros F H. passed H.
  apply metric_distances_sound in R as [D M%(orient_metric net)]. tests. exists (orient net a).
  split; [now apply orient_describes|]. split; [|split; [|now apply status_fits_spec]].
  - apply carry_sound in R0 as (paths & P & G). exists paths. split; [easy|].
    unfold flow_value. now rewrite G, <- total_weight_spec by apply M.
  - eauto using check_flow_limit_sound.
Qed.

(** ** The cheapest routing *)

Definition check_cheapest links demands unmet found lower_bound prices d flows : result unit :=
  need are_costs links unmet or "a capacity or a cost is negative";
  do bound <- prices_bound net tables links demands unmet prices;
  need Qeq_bool bound lower_bound or "the proof does not give the claimed bound";
  match found with
  | None => Ok tt
  | Some (optimal, value) =>
      do actual <- flows_cost net tables links demands unmet d flows;
      need Qeq_bool actual value or "the flows do not cost the claimed value";
      need status_fits optimal value lower_bound or "the status does not fit the bounds";
      Ok tt
  end.

Lemma check_cheapest_sound links demands unmet found lower_bound prices d flows u :
  check_cheapest links demands unmet found lower_bound prices d flows = Ok u ->
  holds net (CheapestRouting links demands unmet found lower_bound).
Proof.
  unfold check_cheapest. intros H. passed H. apply Qeq_bool_iff in T0. split.
  - intros paths short V. rewrite <- T0. eapply prices_bound_sound; eauto.
  - intros optimal value ->. passed H. apply Qeq_bool_iff in T1.
    split; [|now apply status_fits_spec].
    apply flows_cost_sound in R0 as (paths & short & ? & ?); [|easy]. exists paths, short.
    now rewrite <- T1.
Qed.

(** ** The headroom *)

Definition status_between (at_least at_most : Q) : status :=
  if Qle_bool 1 at_least then Feasible else if Qle_bool 1 at_most then Undecided else Infeasible.

Definition same_status (a b : status) : bool :=
  match a, b with
  | Feasible, Feasible | Infeasible, Infeasible | Undecided, Undecided => true
  | _, _ => false
  end.

Definition no_flow : multiflow := Multiflow 1 [] [].

(** A factor that the proof shows to be routable, if [at_least] is. *)
Definition check_factors demands (s : status) (at_least : option Q) (at_most : Q) e : result Q :=
  match e, at_least with
  | Demands routing at_limit (Some bottleneck), _ =>
      let first := if same_status s Feasible then 1 else 0 in let h := or_else 0 at_least in
      do _ <- check_bottleneck net tables bottleneck demands at_most;
      do _ <- check_multiflow net tables (or_else no_flow routing) demands first;
      match at_limit with
      | Some m => do _ <- check_multiflow net tables m demands h; Ok (greater first h)
      | None => Ok first
      end
  | Lengths d flows lengths, Some h =>
      do _ <- check_headroom_limit net tables lengths demands at_most;
      do _ <- check_routing net tables d flows demands h;
      Ok h
  | _, _ => Rejected "this kind of proof does not suit the claim"
  end.

Lemma check_factors_sound demands s at_least at_most e h :
  check_factors demands s at_least at_most e = Ok h ->
  routable net demands h /\ forall h', routable net demands h' -> h' <= at_most.
Proof.
  intros H. destruct e as [| | |routing at_limit [q|]| | |]; try easy; cbn [check_factors] in H.
  - passed H. split; [|eauto using check_bottleneck_sound].
    destruct at_limit; passed H; [|eauto using check_multiflow_sound].
    apply check_multiflow_sound in R0, R1. unfold greater. now destruct (Qle_bool _ _).
  - destruct at_least; [|easy]. passed H.
    split; eauto using check_routing_sound, check_headroom_limit_sound.
Qed.
End Check.

(** ** Every claim *)

Definition check_claim (net : network) (infinity : Q) (c : claim) (e : evidence) : result unit :=
  match c, e with
  | LeastCost m costs constant partition optimal value lower_bound, _ =>
      let net := close_zones net in
      check_least_cost net (survey_of net infinity) m costs constant
        (Labelled partition optimal value lower_bound) e
  | LeastTableCost entries pairs costs constant f, TablePotentials unit delta parts =>
      check_table_cost net (survey_of net infinity) entries pairs costs constant f
        infinity unit delta parts
  | Location sites placement optimal value lower_bound, Axes d axes =>
      do actual <- placement_value net sites placement;
      do bound <- axes_bound net (survey_of net infinity) d sites axes;
      need Qeq_bool actual value or "the placement does not cost the claimed value";
      need Qeq_bool bound lower_bound or "the proof does not give the claimed bound";
      need status_fits optimal value lower_bound or "the status does not fit the bounds";
      Ok tt
  | GreatestFlow m optimal value upper_bound, Lengths d flows lengths =>
      let net := close_zones net in
      check_greatest_flow net (survey_of net infinity) m optimal value upper_bound d flows lengths
  | Headroom demands s at_least at_most, _ =>
      need is_nonnegative demands or "a demand is negative";
      do h <- check_factors net (survey_of net infinity) demands s at_least at_most e;
      need Qle_bool (or_else h at_least) h or "the claimed headroom is not attained";
      need same_status s (status_between h at_most) or "the status does not fit the headroom";
      Ok tt
  | Unbounded demands, Demands routing None None =>
      let tables := survey_of net infinity in
      do _ <- check_multiflow net tables (or_else no_flow routing) demands 1;
      check_unbounded net tables 1 [] demands
  | Unbounded demands, Lengths d flows [] =>
      check_unbounded net (survey_of net infinity) d flows demands
  | CheapestRouting links demands unmet found lower_bound, Prices prices d flows =>
      check_cheapest net (survey_of net infinity) links demands unmet found lower_bound
        prices d flows
  | _, _ => Rejected "this proof does not suit the claim"
  end.

Lemma check_claim_sound net infinity c e u :
  well_formed net -> check_claim net infinity c e = Ok u -> holds net c.
Proof.
  intros F H. pose proof (zones_closed_is_formed _ F) as Closed.
  rewrite <- close_zones_spec in Closed.
  destruct c as [| |sites placement optimal value lower| |demands s at_least at_most|demands|];
    cbn [check_claim] in H.
  - cbn [holds]. rewrite <- close_zones_spec. eapply check_least_cost_sound; eauto.
  - destruct e; try easy. eapply check_table_cost_sound; eauto.
  - destruct e; try easy. passed H. apply placement_value_sound in R as [P C]. tests.
    split; [now rewrite C|]. split; [|now apply status_fits_spec].
    intros other O. rewrite <- T0. eapply axes_bound_sound; eauto.
  - destruct e; try easy. cbn [holds]. rewrite <- close_zones_spec.
    eapply check_greatest_flow_sound; eauto.
  - passed H. apply check_factors_sound in R as [Low High]. tests. unfold status_between in T1.
    split; [intros h ->; eapply routable_less; eauto|]. split; [exact High|].
    split; intros ->; destruct (Qle_bool 1 a) eqn:A, (Qle_bool 1 at_most) eqn:B; try easy; tests;
      [now apply (routable_less _ _ a)..|]. intros One%High. lra.
  - cbn [holds]. destruct e as [| | |routing [] []|d flows []| |]; try easy; passed H;
      eauto using check_unbounded_sound.
  - destruct e; try easy. eapply check_cheapest_sound; eauto.
Qed.

Definition check (net : network) (c : claim) (p : proof) : result unit :=
  need is_well_formed net or "the network is not well formed";
  check_claim net (infinity p) c (body p).

Definition accepts (net : network) (c : claim) (p : proof) : bool :=
  match check net c p with Ok _ => true | Rejected _ => false end.

Theorem accepts_is_sound : sound accepts.
Proof.
  intros net c p A. unfold accepts in A. destruct (check net c p) eqn:H; [|easy].
  unfold check in H. passed H. apply is_well_formed_sound in T. eauto using check_claim_sound.
Qed.
