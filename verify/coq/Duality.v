(** Lengths on the edges bound every multiflow from above. *)

From Zeroext Require Export Paths.

Definition positive_part (q : Q) : Q := if Qle_bool 0 q then q else 0.
Definition greater (a b : Q) : Q := if Qle_bool a b then b else a.

Lemma positive_part_nonneg q : 0 <= positive_part q.
Proof. unfold positive_part. destruct (Qle_bool 0 q) eqn:E; now tests. Qed.

Lemma greater_spec a b : a <= b /\ greater a b = b \/ b < a /\ greater a b = a.
Proof. unfold greater. destruct (Qle_bool a b) eqn:E; tests; auto. Qed.

Section Duality.
Variables (net : network) (tables : survey net).
Local Notation site := (place_at net tables).

Definition is_usable (a : Z * Z) : Prop :=
  is_infinite net (fst a) (snd a) \/ 0 < between net (edges net) (fst a) (snd a).

Definition is_route (s : Z) (arcs : list (Z * Z)) (t : Z) : Prop :=
  walk net (Terminal s) arcs (Terminal t) /\ Forall is_usable arcs.

Definition is_length (l : Z -> Z -> Q) : Prop :=
  on_pairs net l /\ (forall x y, 0 <= l x y) /\ free_on_infinite net l.

(** No route from s to t is shorter than [far s t]. *)
Definition bounds_routes (l far : Z -> Z -> Q) : Prop :=
  forall s arcs t, is_route s arcs t -> far s t <= span l arcs.

Lemma used_is_usable paths p : is_multiflow net paths -> In p paths -> 0 < amount p ->
  Forall is_usable (arcs p).
Proof.
  intros [V F] I A. apply Forall_forall. intros [x y] J. destruct (F x y) as [|L]; [now left|right].
  eapply Qlt_le_trans, L. unfold between. rewrite weigh_loads. set (f := fun a b => _).
  assert (N : forall a b, 0 <= f a b) by (intros; unfold f; now destruct (same_pair _ _ _ _ _)).
  eapply Qlt_le_trans, sum_member; [| |exact I].
  - assert (f x y = 1) by (unfold f; now rewrite (proj2 (same_pair_iff net x y x y))).
    assert (f x y <= span f (arcs p))
      by now apply (sum_member (fun a => f (fst a) (snd a)) _ (x, y)).
    rewrite H in *. cbn beta. nra.
  - intros q [Q _]%V. now apply Qmult_le_0_compat, sum_nonneg.
Qed.

Theorem weak_duality l far paths : is_length l -> bounds_routes l far -> is_multiflow net paths ->
  weigh far (deliveries paths) <= weigh l (edges net).
Proof.
  intros (P & N & I) B M. rewrite <- (fits_weigh net l _ (proj2 M)), weigh_loads by easy.
  unfold weigh, deliveries. rewrite sum_map. apply sum_le. intros p J. simpl.
  destruct (proj1 M p J) as [[A| <-]%Qle_lteq W]; [|lra].
  apply Qmult_le_l, B; [easy|]. split; eauto using used_is_usable.
Qed.

Lemma pair_of_swap x y : directed net = false -> pair_of net x y = pair_of net y x.
Proof.
  unfold pair_of. intros ->. simpl. destruct (Z.leb_spec x y), (Z.leb_spec y x); f_equal; lia.
Qed.

Lemma bounds_routes_back l far : directed net = false -> is_length l -> bounds_routes l far ->
  bounds_routes l (fun s t => far t s).
Proof.
  intros D [P _] B s arcs t [W U].
  enough (exists back, walk net (Terminal t) back (Terminal s) /\ Forall is_usable back /\
                       span l back == span l arcs) as (back & W' & U' & <-) by now apply B.
  induction W as [x y|p a q b r _ IHa Z _ IHb].
  - exists [(y, x)]. split; [constructor|]. split; [|unfold span; simpl; now rewrite (P D)].
    apply Forall_inv in U. constructor; [|easy]. unfold is_usable, is_infinite in *.
    cbn [fst snd] in *.
    rewrite between_share in *. setoid_rewrite same_pair_iff. setoid_rewrite same_pair_iff in U.
    now rewrite pair_of_swap.
  - apply Forall_app in U as [(a' & ? & ? & A)%IHa (b' & ? & ? & E)%IHb]. exists (b' ++ a').
    split; [econstructor; eauto|]. split; [now apply Forall_app|]. unfold span in *.
    rewrite !sum_app. lra.
Qed.

(** ** The headroom is at most c·l over d·far *)

Definition limits_headroom (l far : Z -> Z -> Q) (demands : list (link Q)) (limit : Q) :
  result unit :=
  let either s t :=
    if (s =? t)%Z then 0
    else positive_part (if directed net then far s t else greater (far s t) (far t s)) in
  let needed := total_weight either demands in
  need negb (Qle_bool needed 0) or "the demands have no length";
  need Qeq_bool (total_weight l (edges net)) (limit * needed)
    or "the lengths do not give the claimed limit of the headroom";
  Ok tt.

Lemma limits_headroom_sound l far demands limit u h : is_length l -> bounds_routes l far ->
  limits_headroom l far demands limit = Ok u -> routable net demands h -> h <= limit.
Proof.
  unfold limits_headroom. intros L B H (paths & M & D). set (either := fun s t => _) in H.
  passed H. tests. rewrite !total_weight_spec in *.
  assert (Upper : weigh either (deliveries paths) <= weigh l (edges net)).
  { apply weak_duality; auto. intros s arcs t R. unfold either, positive_part.
    assert (0 <= span l arcs) by (apply sum_nonneg; intros; apply L).
    destruct (s =? t)%Z; [easy|]. destruct (Qle_bool 0 _); [|easy].
    destruct (directed net) eqn:Dir; [auto|].
    destruct (greater_spec (far s t) (far t s)) as [[_ ->]|[_ ->]]; [|auto].
    now apply (bounds_routes_back l far). }
  enough (h * weigh either demands <= weigh either (deliveries paths)) by nra.
  apply (weigh_by_pair net); unfold either.
  - intros -> s t. rewrite Z.eqb_sym. destruct (t =? s)%Z; [easy|]. unfold positive_part.
    destruct (greater_spec (far s t) (far t s)) as [[? ->]|[? ->]],
      (greater_spec (far t s) (far s t)) as [[? ->]|[? ->]],
      (Qle_bool 0 (far s t)) eqn:?, (Qle_bool 0 (far t s)) eqn:?; tests; lra.
  - intros s t. destruct (s =? t)%Z; [easy|apply positive_part_nonneg].
  - intros s t. destruct (Z.eqb_spec s t); [now left|auto].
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
      <= span (fun x y => nu (point (site x)) (point (site y))) arcs). unfold span.
    induction W as [x y|p a m b r _ A _ _ B]; [simpl; rewrite !place_at_spec; lra|].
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
  let both x y := let p := site x in let q := site y in
    (p, q, l x y) :: if directed net then [] else [(q, p, l y x)] in
  rev_append (flat_map' (fun e => both (fst e) (snd e)) (infinite_edges net))
    (flat_map' (fun e => if Qle_bool (weight e) 0 then [] else both (tail e) (head e)) (edges net)).

Lemma in_usable_links l x y : is_usable (x, y) -> In (site x, site y, l x y) (usable_links l).
Proof.
  assert (Both : forall a b, same_pair net a b x y = true -> In (site x, site y, l x y)
    ((site a, site b, l a b) :: if directed net then [] else [(site b, site a, l b a)])).
  { unfold same_pair. intros a b S.
    assert (a = x /\ b = y \/ directed net = false /\ a = y /\ b = x) as [[-> ->]|(-> & -> & ->)];
      [destruct (directed net)|..]; simpl in *; auto; lia. }
  unfold usable_links. rewrite rev_append_rev, in_app_iff, <- in_rev, !flat_map'_spec, !in_flat_map.
  intros [(a & b & I & S)|(e & I & P)%sum_positive]; [left; exists (a, b); auto|right; exists e].
  cbn [fst snd] in P. destruct (same_pair _ _ _ _ _) eqn:S; [|lra].
  destruct (Qle_bool _ _) eqn:E; tests; [lra|auto].
Qed.

(** What the searches from all terminals share. *)
Record atlas := Atlas {
  links : list (place * place * Q); near : table place (list (place * Q)); zone : table place bool
}.

Definition atlas_of (l : Z -> Z -> Q) : atlas :=
  let links := usable_links l in Atlas links (adjacency links) (zone_set net tables).

(** The distance from [s] to each terminal, or [None] if no route is shorter than the horizon. *)
Definition distances_from (m : atlas) (horizon : option Q) (s : Z) : result (Z -> option Q) :=
  let open p := negb (get (zone m) p) || same p (Terminal s) in
  let found := search (links m) (near m) horizon open (Terminal s) in
  need is_finished found or "a length is negative";
  Ok (fun t => get (fst found) (Terminal t)).

Theorem distances_from_sound l horizon s far arcs t : is_length l ->
  distances_from (atlas_of l) horizon s = Ok far -> is_route s arcs t ->
  exists b, (horizon = Some b \/ far t = Some b) /\ b <= span l arcs.
Proof.
  unfold distances_from. cbn [atlas_of links near zone]. intros (_ & N & _) H [W U]. passed H.
  set (open := fun p : place => _) in *. apply no_shortcut in T as [(a & Start & A) Step].
  set (d := fst (search _ _ _ _ _)) in *. pose (known p a := horizon = Some a \/ get d p = Some a).
  enough (E : forall p q, walk net p arcs q -> open p = true -> forall a, known p a ->
    exists b, known q b /\ b <= a + span l arcs).
  { destruct (E _ _ W) with a as (b & ? & ?); [|now right|exists b; split; [easy|lra]].
    unfold open. destruct (same_spec (Terminal s) (Terminal s)); [apply orb_true_r|easy]. }
  clear - U N Step. intros p q W. unfold span.
  induction W as [x y|p u m v r _ IHu Z _ IHv]; intros O a A.
  - apply Forall_inv, (in_usable_links l), adjacency_spec in U. rewrite !place_at_spec in U.
    specialize (N x y). unfold known. destruct A as [A|A]; [exists a; split; [auto|simpl; lra]|].
    destruct (Step _ _ _ _ U O A) as [(b & ? & ?)|(b & ? & ?)];
      exists b; (split; [auto|simpl; lra]).
  - apply Forall_app in U as [Uu Uv]. destruct (IHu Uu O a A) as (b & B & ?).
    destruct (IHv Uv) with b as (c & ? & ?); [|easy|exists c; split; [easy|rewrite sum_app; lra]].
    rewrite <- (zone_set_spec net tables) in Z. unfold open. now destruct (get _ m).
Qed.

Lemma walk_ends p arcs q :
  walk net p arcs q -> exists x y, p = place_of net x /\ q = place_of net y.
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
  need forallb (is_far_enough (atlas_of l) terminals mu) terminals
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
  destruct (distances_from_sound _ _ _ _ _ _ T R Route) as (b & [[= <-]|B] & <-); [easy|].
  now rewrite B in *.
Qed.

(** The distances from each of the [sources] to each terminal, and 0 from any other terminal. *)
Definition distance_table (l : Z -> Z -> Q) (sources : list Z) : result (Z -> Z -> option Q) :=
  let m := atlas_of l in let terminals := range (label_count net) in
  do rows <- try_fold (fun rows s =>
    do far <- distances_from m None s; Ok (set rows s (stored terminals far (Some 0))))
    sources (table_of (fun _ => table_of (fun _ => Some 0)));
  Ok (fun s t => get (get rows s) t).

Lemma distance_table_sound l sources far : is_length l -> distance_table l sources = Ok far ->
  forall s arcs t, is_route s arcs t -> exists b, far s t = Some b /\ b <= span l arcs.
Proof.
  unfold distance_table. intros L H s arcs t Route. passed H.
  assert (Zero : exists b, Some 0 = Some b /\ b <= span l arcs).
  { exists 0. split; [easy|]. apply sum_nonneg. intros. apply L. }
  pattern a. eapply try_fold_keeps; [|exact R|exact Zero]. clear R a. intros rows u rows' _ H IH.
  passed H. rewrite get_set. destruct (same_spec s u) as [<-|]; [|easy].
  rewrite get_stored. destruct (existsb _ _); [|easy].
  destruct (distances_from_sound _ _ _ _ _ _ L R Route) as (b & [[=]|] & ?); eauto.
Qed.

Definition check_headroom_limit (lengths demands : list (link Q)) (limit : Q) : result unit :=
  let l := length_of lengths in
  let wanted := flat_map' (fun e => if Qle_bool (weight e) 0 then [] else [e]) demands in
  need is_free_on_infinite l or "an infinite edge has a length";
  do far <- distance_table l (map' fst (entries (set_of (map' tail wanted))));
  if forallb (fun e => is_some (far (tail e) (head e))) wanted
  then limits_headroom l (fun s t => or_else 0 (far s t)) demands limit
  else limits_headroom (fun _ _ => 0) (fun s t => if far s t then 0 else 1) demands limit.

Theorem check_headroom_limit_sound lengths demands limit u h :
  check_headroom_limit lengths demands limit = Ok u -> routable net demands h -> h <= limit.
Proof.
  unfold check_headroom_limit. intros H. passed H. apply length_of_sound in T.
  pose proof (distance_table_sound _ _ _ T R) as Far.
  destruct (forallb _ _) in H; (eapply limits_headroom_sound, H; [easy|]);
    intros s arcs t (b & -> & B)%Far; [exact B|now apply sum_nonneg].
Qed.
End Duality.
