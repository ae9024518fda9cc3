(** Lengths on the edges bound every multiflow from above. *)

From Zeroext Require Export Routes.

Section Duality.
Variables (net : network) (tables : survey net).
Local Notation site := (place_at net tables).

Definition is_usable (a : Z * Z) : Prop :=
  is_infinite net (fst a) (snd a) \/ 0 < between net (edges net) (fst a) (snd a).

Definition is_length (l : Z -> Z -> Q) : Prop :=
  on_pairs net l /\ (forall x y, 0 <= l x y) /\ free_on_infinite net l.

Local Notation is_route := (is_route net is_pair is_usable).
Local Notation bounds_routes l := (bounds_routes net is_pair is_usable (on_ends l)).

Lemma length_nonneg l : is_length l -> forall a, 0 <= on_ends l a.
Proof. intros L a. apply L. Qed.

Theorem weak_duality l far paths : is_length l -> bounds_routes l far -> is_multiflow net paths ->
  weigh far (deliveries paths) <= weigh l (edges net).
Proof.
  intros (P & N & I) B [V F]. rewrite <- (fits_weigh net l _ F), weigh_loads by easy.
  apply (weigh_deliveries _ _ _ _ _ _ B V). intros p [x y] J A K.
  destruct (F x y) as [|L]; [now left|right]. eapply Qlt_le_trans, L. unfold between.
  rewrite weigh_loads. apply (carried_positive _ _ p (x, y)); auto; unfold on_ends.
  - now intros q ?%V.
  - intros b. now destruct (same_pair _ _ _ _ _).
  - cbn [fst snd]. now rewrite (proj2 (same_pair_iff net x y x y)).
Qed.

Lemma pair_of_swap x y : directed net = false -> pair_of net x y = pair_of net y x.
Proof.
  unfold pair_of. intros ->. simpl. destruct (Z.leb_spec x y), (Z.leb_spec y x); f_equal; lia.
Qed.

Lemma pairs_are_reversible l : is_length l -> is_reversible net is_pair is_usable (on_ends l).
Proof.
  intros [P _] D a x y -> U. exists (y, x). split; [easy|]. split; [|now apply P].
  unfold is_usable, is_infinite in *. cbn [fst snd] in *. rewrite between_share in *.
  setoid_rewrite same_pair_iff. setoid_rewrite same_pair_iff in U. now rewrite pair_of_swap.
Qed.

(** ** The headroom is at most c·l over d·far *)

Definition limits_headroom (l far : Z -> Z -> Q) (demands : list (link Q)) (limit : Q) :
  result unit :=
  let needed := total_weight (either_way net far) demands in
  need negb (Qle_bool needed 0) or "the demands have no length";
  need Qeq_bool (total_weight l (edges net)) (limit * needed)
    or "the lengths do not give the claimed limit of the headroom";
  Ok tt.

Lemma limits_headroom_sound l far demands limit u h : is_length l -> bounds_routes l far ->
  limits_headroom l far demands limit = Ok u -> routable net demands h -> h <= limit.
Proof.
  unfold limits_headroom. intros L B H (paths & M & D%(weigh_demands net far)).
  passed H. tests. rewrite !total_weight_spec in *.
  enough (weigh (either_way net far) (deliveries paths) <= weigh l (edges net)) by nra.
  auto using weak_duality, either_way_bounds, length_nonneg, pairs_are_reversible.
Qed.

Definition is_free_on_infinite (l : Z -> Z -> Q) : bool :=
  forallb (fun e => Qeq_bool (l (fst e) (snd e)) 0) (infinite_edges net).

Lemma is_free_on_infinite_sound l : is_free_on_infinite l = true -> free_on_infinite net l.
Proof. unfold is_free_on_infinite. intros H x y I. tests. now apply H, Qeq_bool_iff in I. Qed.

(** ** A bottleneck: a metric on parts of the nodes *)

Definition check_bottleneck (q : quotient) (demands : list (link Q)) (limit : Q) : result unit :=
  do nu <- metric_distances (point_count q) (point_metric q);
  do part <- labels_of (node_count net) (points q);
  let homes := lookup (map' (fun e => (snd e, part (fst e))) (ties net)) in
  let home t := or_else 0%Z (get homes t) in
  let point p := match p with Terminal t => home t | Node x => part x end in
  let l x y := nu (point (site x)) (point (site y)) in
  need forallb (fun e => part (fst e) =? home (snd e))%Z (ties net)
    or "the bottleneck parts a pinned node from its terminal";
  need is_free_on_infinite l or "an infinite edge has a length";
  limits_headroom l (fun s t => nu (home s) (home t)) demands limit.

Theorem check_bottleneck_sound q demands limit u h :
  check_bottleneck q demands limit = Ok u -> routable net demands h -> h <= limit.
Proof.
  unfold check_bottleneck. intros H. passed H. apply metric_distances_sound in R as [_ M].
  rename a into nu, a0 into part. set (homes := lookup _) in *.
  pose (point p := match p with Terminal t => or_else 0%Z (get homes t) | Node x => part x end).
  eapply limits_headroom_sound, H.
  - split; [intros _ x y; apply M|]. split; [intros; now apply nonnegative|].
    now apply is_free_on_infinite_sound.
  - intros s arcs t [W _]. change (nu (point (Terminal s)) (point (Terminal t))
      <= sum (fun a => nu (point (site (fst a))) (point (site (snd a)))) arcs).
    induction W as [a x y ->|p a m b r _ A _ _ B]; [simpl; rewrite !place_at_spec; lra|].
    rewrite sum_app, <- A, <- B. apply M.
Qed.

(** ** Lengths on the pairs *)

Definition length_of (lengths : list (link Q)) : Z -> Z -> Q :=
  let t := tally (ends net) weight lengths zeros in
  fun x y => positive_part (get t (pair_of net x y)).

Lemma length_of_sound lengths :
  is_free_on_infinite (length_of lengths) = true -> is_length (length_of lengths).
Proof.
  intros F%is_free_on_infinite_sound. split; [|split; [intros; apply positive_part_nonneg|easy]].
  intros D x y. unfold length_of. now rewrite pair_of_swap.
Qed.

Definition usable_links (l : Z -> Z -> Q) : list (place * place * Q) :=
  let both := ways net tables l in
  rev_append (flat_map' (fun e => both (fst e) (snd e)) (infinite_edges net))
    (flat_map' (fun e => if Qle_bool (weight e) 0 then [] else both (tail e) (head e)) (edges net)).

Lemma in_usable_links l a x y :
  is_pair a x y -> is_usable a -> In (site x, site y, on_ends l a) (usable_links l).
Proof.
  intros ->. pose proof (in_ways net tables l) as Both. unfold usable_links, on_ends.
  rewrite rev_append_rev, in_app_iff, <- in_rev, !flat_map'_spec, !in_flat_map.
  intros [(a & b & I & S)|(e & I & P)%sum_positive]; [left; exists (a, b); auto|right; exists e].
  cbn [fst snd] in *. destruct (same_pair _ _ _ _ _) eqn:S; [|lra].
  destruct (Qle_bool _ _) eqn:E; tests; [lra|auto].
Qed.

Lemma walk_ends p arcs q :
  walk net is_pair p arcs q -> exists x y, p = place_of net x /\ q = place_of net y.
Proof. induction 1 as [|? ? ? ? ? _ (x & _ & ? & _) _ _ (_ & y & _ & ?)]; eauto. Qed.

Lemma route_ends s arcs t :
  well_formed net -> is_route s arcs t -> is_label net s /\ is_label net t.
Proof.
  intros (_ & _ & Ties) [(x & y & X & Y)%walk_ends _]. rewrite (tie_spec _ tables) in X, Y.
  destruct (tie _ _ x) eqn:A, (tie _ _ y) eqn:B; try easy. apply tie_in, Ties in A, B.
  injection X as ->. now injection Y as ->.
Qed.

(** No route from [s] to a terminal is shorter than their distance. *)
Definition is_far_enough (m : atlas) (terminals : list Z) (mu : Z -> Z -> Q) (s : Z) : bool :=
  let horizon := fold_left (fun h t => greater h (mu s t)) terminals 0 in
  match distances_from m (Some horizon) s with
  | Ok far => forallb (fun t => let d := mu s t in
                Qle_bool d horizon && Qle_bool d (or_else d (far t))) terminals
  | Rejected _ => false
  end.

Definition check_flow_limit (lengths : list (link Q)) (mu : Z -> Z -> Q) (limit : Q) :
  result unit :=
  let l := length_of lengths in let terminals := range (label_count net) in
  need is_free_on_infinite l or "an infinite edge has a length";
  need forallb (is_far_enough (atlas_of net tables (usable_links l)) terminals mu) terminals
    or "a path between two terminals is shorter than their distance";
  need Qeq_bool (total_weight l (edges net)) limit
    or "the lengths do not give the claimed upper bound";
  Ok tt.

Theorem check_flow_limit_sound lengths mu limit u paths : well_formed net ->
  check_flow_limit lengths mu limit = Ok u -> is_multiflow net paths ->
  flow_value mu paths <= limit.
Proof.
  unfold check_flow_limit. intros F H. passed H. apply length_of_sound in T. tests.
  rewrite <- T1, total_weight_spec. apply weak_duality; [easy|]. intros s arcs t Route.
  destruct (route_ends _ _ _ F Route) as [S%in_range%T0 U%in_range]. unfold is_far_enough in S.
  destruct (distances_from _ _ s) as [far|] eqn:R; [|easy]. tests. apply S in U. tests.
  eapply distances_from_sound in R as (b & B & <-); eauto using length_nonneg, in_usable_links.
  destruct B as [[= <-]|B]; [easy|now rewrite B in *].
Qed.

Definition check_headroom_limit (lengths demands : list (link Q)) (limit : Q) : result unit :=
  let l := length_of lengths in
  need is_free_on_infinite l or "an infinite edge has a length";
  do far <- distance_table net (atlas_of net tables (usable_links l)) demands;
  if are_joined far demands
  then limits_headroom l (fun s t => or_else 0 (far s t)) demands limit
  else limits_headroom (fun _ _ => 0) (fun s t => if far s t then 0 else 1) demands limit.

Theorem check_headroom_limit_sound lengths demands limit u h :
  check_headroom_limit lengths demands limit = Ok u -> routable net demands h -> h <= limit.
Proof.
  unfold check_headroom_limit. intros H. passed H. apply length_of_sound in T.
  pose proof (distance_table_sound _ _ _ _ _ (length_nonneg _ T) _ (in_usable_links _) _ _ R)
    as Far.
  destruct (are_joined _ _) in H; (eapply limits_headroom_sound, H; [easy|]);
    intros s arcs t (b & -> & B)%Far; [exact B|now apply sum_nonneg].
Qed.
End Duality.
