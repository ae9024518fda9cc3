(** Flows that deliver a value, or a factor of the demands. *)

From Zeroext Require Export Layers Paths.

Section Routing.
Variables (net : network) (tables : survey net).

(** The deliveries of flows that fit in the capacities together, before division by [d]. *)
Definition carry (d : Z) (flows : list flow) : result (list (link Q)) :=
  need (0 <? d)%Z or "a denominator is not positive";
  need arcs_fit net tables (one_over d) (flat_map' flow_arcs flows)
    or "an edge carries more than its capacity";
  all_delivered net tables flows.

Lemma carry_sound d flows got : carry d flows = Ok got ->
  exists paths, is_multiflow net paths /\
    forall g, (forall s, g s s == 0) -> weigh g (deliveries paths) == one_over d * weigh g got.
Proof.
  unfold carry. intros H. passed H.
  eauto using all_delivered_sound, one_over_nonneg, arcs_fit_sound.
Qed.

(** For each pair of terminals, what it gets over [h] times its demand. *)
Definition surpluses (d : Z) (got : list (link Q)) (h : Q) demands : table (Z * Z) Q :=
  tally (ends net) (fun e => one_over d * weight e) got
    (tally (ends net) (fun e => - h * weight e) demands zeros).

Lemma surpluses_base d got h demands : base (surpluses d got h demands) = fun _ => 0.
Proof. unfold surpluses. now rewrite !base_tally. Qed.

Lemma surpluses_spec d got h demands s t : get (surpluses d got h demands) (pair_of net s t)
  == one_over d * between net got s t - h * between net demands s t.
Proof.
  assert (S : forall c l, share (ends net) (fun e => c * weight e) l (pair_of net s t)
                          == c * between net l s t).
  { intros c l. rewrite between_share. unfold share. rewrite <- sum_scale. apply sum_eq.
    intros. destruct (same _ _); lra. }
  unfold surpluses. rewrite !get_tally, !S. change (get zeros _) with 0. lra.
Qed.

Definition surplus_is (test : Q -> bool) (d : Z) (got : list (link Q)) (h : Q) demands : bool :=
  every (fun e surplus => (fst e =? snd e)%Z || test surplus) (surpluses d got h demands).

Lemma surplus_sound d got h demands s t :
  surplus_is (Qle_bool 0) d got h demands = true -> s <> t ->
  h * between net demands s t <= one_over d * between net got s t.
Proof.
  intros H D. apply (every_spec _ _ (pair_of net s t)) in H; [|apply surpluses_base].
  enough (N : 0 <= get (surpluses d got h demands) (pair_of net s t))
    by (rewrite surpluses_spec in N; lra).
  destruct H as [->|[E|E]%orb_prop]; [easy| |now tests]. unfold pair_of in E.
  destruct (_ || _); simpl in E; lia.
Qed.

Lemma off_diagonal s t u : s <> t -> (if same_pair net u u s t then 1 else 0) == 0.
Proof. intros D. destruct (same_pair _ _ _ _ _) eqn:S; [unfold same_pair in S; lia|easy]. Qed.

Definition check_routing (d : Z) (flows : list flow) (demands : list (link Q)) (h : Q) :
  result unit :=
  do got <- carry d flows;
  need surplus_is (Qle_bool 0) d got h demands or "a demand gets too little";
  Ok tt.

Theorem check_routing_sound d flows demands h u :
  check_routing d flows demands h = Ok u -> routable net demands h.
Proof.
  unfold check_routing. intros H. passed H. apply carry_sound in R as (paths & M & G).
  exists paths. split; [easy|]. intros s t D. unfold between at 2.
  rewrite G by auto using off_diagonal. now apply surplus_sound.
Qed.

Definition is_nonnegative (demands : list (link Q)) :=
  forallb (fun e => Qle_bool 0 (weight e)) demands.

Lemma routable_less demands h h' :
  is_nonnegative demands = true -> h' <= h -> routable net demands h -> routable net demands h'.
Proof.
  unfold is_nonnegative. intros N L (paths & M & D). exists paths. split; [easy|]. intros s t <-%D.
  apply Qmult_le_compat_r; [easy|]. apply sum_nonneg. tests. intros e I%N. tests.
  destruct (same_pair _ _ _ _ _); lra.
Qed.

(** ** Any factor, over infinite edges alone *)

Definition check_unbounded (d : Z) (flows : list flow) (demands : list (link Q)) : result unit :=
  let infinite := set_of (map' (fun e => pair_of net (fst e) (snd e)) (infinite_edges net)) in
  need forallb (fun a => get infinite (ends net a)) (flat_map' flow_arcs flows)
    or "an unbounded flow uses a finite edge";
  do got <- carry d flows;
  need surplus_is (Qle_bool 0) d got 1 demands or "a demand bounds the headroom";
  Ok tt.

Theorem check_unbounded_sound d flows demands u h : well_formed net ->
  check_unbounded d flows demands = Ok u -> 0 <= h -> routable net demands h.
Proof.
  unfold check_unbounded, carry. intros [Edges _] H N. passed H. passed R.
  apply (all_delivered_sound _ _ (h * one_over d)) in R as (paths & M & G).
  - exists paths. split; [easy|]. intros s t D. unfold between at 2.
    rewrite G by auto using off_diagonal. apply (surplus_sound _ _ _ _ s t) in T0; [|easy].
    unfold between in *. nra.
  - now apply Qmult_le_0_compat.
  - intros x y. set (infinite := set_of _) in T. destruct (get infinite (pair_of net x y)) eqn:I.
    + left. apply set_of_spec in I. rewrite map'_spec in I.
      apply in_map_iff in I as ([i j] & E & I).
      exists i, j. now rewrite same_pair_iff.
    + right. unfold between. rewrite weigh_scaled. unfold zweigh. rewrite sum_zero, Qmult_0_r.
      * apply sum_nonneg. intros e (_ & _ & C)%Edges. destruct (same_pair _ _ _ _ _); lra.
      * tests. intros e J%T. destruct (same_pair _ _ _ _ _) eqn:S; [|lra].
        apply same_pair_iff in S. unfold ends in J. congruence.
Qed.

(** ** Flows between two terminals, as in a proof of the kind "demands" *)

(** Each flow is conserved as in a layer whose classes are the terminals, and at the distance 1 it
    is worth what it delivers. If that is negative, it starts from its other end. *)
Definition check_multiflow (m : multiflow) (demands : list (link Q)) (h : Q) : result unit :=
  do flows <- flows_of net tables m;
  do read <- try_fold (fun '(oriented, got) '(f, v) =>
    do weight <- add_flow net tables (fun t => t) (fun _ _ => 1) 0 (f, v);
    Ok ((if Qle_bool 0 weight then f else Flow v (flow_arcs f)) :: oriented,
        Link (origin f) v weight :: got)) flows ([], []);
  need surplus_is (Qeq_bool 0) (denominator m) (snd read) h demands
    or "a demand does not get exactly its amount";
  check_routing (denominator m) (fst read) demands h.

Theorem check_multiflow_sound m demands h u :
  check_multiflow m demands h = Ok u -> routable net demands h.
Proof. unfold check_multiflow. intros H. passed H. eauto using check_routing_sound. Qed.
End Routing.
