(** Flows that pass the tests split into the weighted paths of the statement.

    Cut the arcs into pieces of weight 1. While a piece starts away from the source, it is closed,
    or else another ends where it starts and the two are joined. *)

From Zeroext Require Export Network.

Definition on_ends (f : Z -> Z -> Q) (a : Z * Z) : Q := f (fst a) (snd a).

Lemma weigh_loads f paths : weigh f (loads paths) == carried (on_ends f) paths.
Proof.
  unfold weigh, loads, carried. rewrite sum_flat_map. apply sum_eq. intros p _.
  rewrite sum_map, <- sum_scale. apply sum_eq. now intros [x y].
Qed.

Lemma carried_positive {A} (f : A -> Q) paths p a :
  (forall q, In q paths -> 0 <= amount q) -> (forall b, 0 <= f b) ->
  In p paths -> 0 < amount p -> In a (arcs p) -> 0 < f a -> 0 < carried f paths.
Proof.
  intros Amounts N I P J F. eapply Qlt_le_trans, sum_member; [| |exact I].
  - assert (f a <= sum f (arcs p)) by now apply sum_member. cbn beta. nra.
  - intros q Q%Amounts. now apply Qmult_le_0_compat, sum_nonneg.
Qed.

Section Paths.
Variables (net : network) (tables : survey net).
Local Notation is_zone p := (In p (map (place_of net) (zones net))).
Local Notation site := (place_at net tables).

(** ** The tests *)

Definition zone_set : table place bool := set_of (map' site (zones net)).

Lemma zone_set_spec p : get zone_set p = true <-> is_zone p.
Proof. unfold zone_set. now rewrite set_of_spec, map'_spec, (map_ext _ _ (place_at_spec _ _)). Qed.

(** What a flow delivers to each terminal, in several amounts of either sign. *)
Definition delivered (zone : table place bool) (f : flow) : result (list (link Q)) :=
  let from := Terminal (origin f) in
  let gift e := match fst e with Terminal t => [Link (origin f) t (snd e)] | Node _ => [] end in
  need is_positive (flow_arcs f) or "a weight is not positive";
  need match zones net with
       | [] => true
       | _ => forallb (fun a => let p := site (tail a) in
                negb (get zone p) || same p from || same p (site (head a))) (flow_arcs f)
       end or "a flow passes a zone";
  need every (fun p e => same p from || Qle_bool 0 e) (excess site (flow_arcs f))
    or "more flow leaves a place than enters it";
  Ok (flat_map' (fun a => flat_map gift (end_changes site a)) (flow_arcs f)).

Definition all_delivered (flows : list flow) : result (list (link Q)) :=
  let zone := zone_set in
  try_fold (fun got f => do more <- delivered zone f; Ok (rev_append more got)) flows [].

(** ** Pieces, whose arcs are of any type *)

Section Pieces.
Context {A : Type}.
Variable leads : A -> Z -> Z -> Prop.

Record piece := Piece { start : place; steps : list A; stop : place }.

Definition is_piece (origin : place) (w : piece) : Prop :=
  walk net leads (start w) (steps w) (stop w) /\
  (start w = origin \/ start w = stop w \/ ~ is_zone (start w)).

Definition gain (g : place -> Q) (w : piece) : Q := g (stop w) - g (start w).
Definition only (p q : place) : Q := if same p q then 1 else 0.

Lemma splice origin n : forall W, length W = n -> (forall w, In w W -> is_piece origin w) ->
  (forall p, p <> origin -> 0 <= sum (gain (only p)) W) ->
  exists W', (forall w, In w W' -> walk net leads origin (steps w) (stop w) /\ start w = origin) /\
    (forall f, (forall a, 0 <= f a) ->
       sum (fun w => sum f (steps w)) W' <= sum (fun w => sum f (steps w)) W) /\
    (forall g, sum (gain g) W' == sum (gain g) W).
Proof.
  induction n as [|n IH]; intros W N Valid Excess; [destruct W; [now exists []|easy]|].
  destruct (find (fun w => negb (same (start w) origin)) W) as [w|] eqn:F.
  2: { exists W. split; [|split; intros; lra]. intros w I. apply (find_none _ _ F) in I as E.
       destruct (same_spec (start w) origin) as [<-|]; [|easy]. split; [now apply Valid|easy]. }
  apply find_some in F as [I Away]. destruct (same_spec (start w) origin) as [|Other]; [easy|].
  destruct (sum_pick _ _ I) as (V & Length & Sub & Sum), (same_spec (start w) (stop w)) as [C|C].
  - assert (G : forall g, sum (gain g) W == sum (gain g) V)
      by (intros g; rewrite Sum; unfold gain at 1; rewrite C; lra).
    destruct (IH V) as (W' & P & L & E); [lia|auto|intros; rewrite <- G; auto|].
    exists W'. split; [easy|]. split; [|intros g; now rewrite G]. intros f Nf.
    rewrite Sum, L by easy.
    enough (0 <= sum f (steps w)) by lra. now apply sum_nonneg.
  - destruct (sum_positive (gain (only (start w))) V) as (u & J & Gain).
    { specialize (Excess _ Other). rewrite Sum in Excess. unfold gain at 1, only at 1 2 in Excess.
      destruct (same_spec (start w) (stop w)), (same_spec (start w) (start w)); easy || lra. }
    assert (start w = stop u /\ start w <> start u) as [Meet Open].
    { unfold gain, only in Gain.
      destruct (same_spec (start w) (stop u)), (same_spec (start w) (start u)); easy. }
    destruct (sum_pick _ _ J) as (X & Length' & Sub' & Sum').
    pose (Y := Piece (start u) (steps u ++ steps w) (stop w) :: X).
    assert (G : forall g, sum (gain g) W == sum (gain g) Y).
    { intros g. rewrite Sum, Sum'. simpl. unfold gain. simpl. rewrite Meet. lra. }
    destruct (IH Y) as (W' & P & L & E); [simpl; lia| |intros; rewrite <- G; auto|].
    + intros z [<-|]; [|auto]. destruct (Valid w I) as [Ww Zw], (Valid u (Sub _ J)) as [Wu Zu].
      rewrite <- Meet in *. split; simpl; [apply joined with (start w); tauto|intuition congruence].
    + exists W'. split; [easy|]. split; [|intros g; now rewrite G]. intros f Nf.
      rewrite Sum, Sum', L by easy. simpl. rewrite sum_app. lra.
Qed.

(** A flow of the type [F] has [rows]. Each row stands for a weighted [arc] between two nodes, and
    for the [step] that a path takes along it. *)
Context {F R : Type}.
Variables (as_flow : F -> flow) (rows : F -> list R) (arc : R -> link Z) (step : R -> A).
Local Notation is_step r := (leads (step r) (tail (arc r)) (head (arc r))).

Definition piece_of (r : R) : piece := Piece (site (tail (arc r))) [step r] (site (head (arc r))).

Definition pieces (l : list R) : list piece :=
  flat_map (fun r => repeat (piece_of r) (Z.to_nat (weight (arc r)))) l.

Lemma sum_pieces g l : is_positive (map arc l) = true ->
  sum g (pieces l) == sum (fun r => inject_Z (weight (arc r)) * g (piece_of r)) l.
Proof.
  unfold is_positive, pieces. intros P. tests. rewrite sum_flat_map. apply sum_eq.
  intros r I%(in_map arc)%P. rewrite <- (Z2Nat.id (weight (arc r))) at 2 by lia.
  induction (Z.to_nat _) as [|n IH]; [change (0 == 0 * g (piece_of r)); lra|].
  rewrite Nat2Z.inj_succ, <- Z.add_1_r, inject_Z_plus. simpl. rewrite IH. ring.
Qed.

(** Paths load no arc more than the rows [l] do, and deliver what [gift] says. *)
Definition realised (unit : Q) (l : list R) (gift : (Z -> Z -> Q) -> Q) : Prop :=
  exists paths, are_paths net leads paths /\
    (forall f, (forall a, 0 <= f a) ->
       carried f paths <= unit * sum (fun r => inject_Z (weight (arc r)) * f (step r)) l) /\
    (forall g, (forall s, g s s == 0) -> weigh g (deliveries paths) == unit * gift g).

Lemma delivered_sound unit s l got : 0 <= unit -> (forall r, In r l -> is_step r) ->
  delivered zone_set (Flow s (map arc l)) = Ok got -> realised unit l (fun g => weigh g got).
Proof.
  unfold delivered. cbn [origin flow_arcs]. intros U Steps H. passed H.
  assert (Rise : forall g,
    sum (gain g) (pieces l) == sum (fun e => snd e * g (fst e)) (arc_ends site (map arc l))).
  { intros g. rewrite sum_pieces, rise_ends by easy. unfold rise, zweigh. now rewrite sum_map. }
  destruct (splice (Terminal s) _ (pieces l) eq_refl) as (W & Valid & Load & Gain).
  - intros w (r & I & ->%repeat_spec)%in_flat_map. split; cbn [piece_of start steps stop].
    + rewrite !place_at_spec. constructor. auto.
    + apply (in_map arc) in I. set (a := arc r) in *.
      pose proof (zone_set_spec (site (tail a))) as Z. destruct (zones net); [auto|].
      rewrite <- Z. tests. apply T0 in I. cbv zeta in I.
      destruct (same_spec (site (tail a)) (Terminal s)),
        (same_spec (site (tail a)) (site (head a))),
        (get zone_set (site (tail a))); auto; easy.
  - intros p P. apply (every_spec _ _ p) in T1; [|apply excess_base].
    rewrite Rise, (sum_eq _ (fun e => if same p (fst e) then snd e else 0))
      by (intros; unfold only; destruct (same _ _); lra).
    fold (share fst snd (arc_ends site (map arc l)) p). rewrite <- excess_share.
    destruct T1 as [->|E]; [lra|].
    destruct (same_spec p (Terminal s)); [easy|now apply Qle_bool_iff].
  - exists (flat_map (fun w => match stop w with
      | Terminal t => [{| source := s; sink := t; arcs := steps w; amount := unit |}]
      | Node _ => [] end) W). split; [|split].
    + intros p (w & [V _]%Valid & I)%in_flat_map. destruct (stop w); [|easy].
      now destruct I as [<-|].
    + intros g N. specialize (Load g N). rewrite sum_pieces in Load by easy.
      apply Qle_trans with (unit * sum (fun w => sum g (steps w)) W).
      * unfold carried. rewrite sum_flat_map, <- sum_scale. apply sum_le. intros w _.
        assert (0 <= sum g (steps w)) by now apply sum_nonneg. destruct (stop w); simpl; nra.
      * rewrite (sum_eq _ (fun r => inject_Z (weight (arc r)) * g (step r)) l)
          in Load by (intros; simpl; lra). nra.
    + intros g D. pose (G p := match p with Terminal t => g s t | Node _ => 0 end).
      transitivity (unit * sum (gain G) W); unfold weigh, deliveries.
      * rewrite sum_map, sum_flat_map, <- sum_scale. apply sum_eq. intros w [_ S]%Valid.
        unfold gain. rewrite S. destruct (stop w); simpl; rewrite D; lra.
      * rewrite Gain, Rise, flat_map'_spec. unfold arc_ends. rewrite !sum_flat_map.
        apply Qmult_comp, sum_eq; [easy|]. intros a _. simpl.
        destruct (site (head a)), (site (tail a)); simpl; lra.
Qed.

Theorem all_delivered_paths unit flows got : 0 <= unit ->
  (forall f, flow_arcs (as_flow f) = map arc (rows f)) ->
  (forall r, In r (flat_map rows flows) -> is_step r) ->
  all_delivered (map as_flow flows) = Ok got ->
  realised unit (flat_map rows flows) (fun g => weigh g got).
Proof.
  unfold all_delivered. cbv zeta. intros U Arcs Steps H.
  enough (realised unit (flat_map rows flows) (fun g => weigh g got - weigh g []))
    as (paths & V & L & G).
  { exists paths. repeat (split; [assumption|]). intros g ->%G. change (weigh g []) with 0. lra. }
  revert H. generalize (@nil (link Q)). induction flows as [|f flows IH]; intros old H.
  - injection H as ->. exists []. split; [easy|]. split; intros; unfold weigh, carried; simpl; lra.
  - cbn [try_fold map flat_map] in *. passed H. passed R0. specialize (Arcs f).
    destruct (as_flow f) as [s l]. cbn [flow_arcs] in Arcs. subst l.
    apply (delivered_sound _ _ _ _ U) in R1 as (p & V & L & G); [|auto with datatypes].
    apply IH in H as (q & V' & L' & G'); [|auto with datatypes].
    exists (p ++ q). split; [intros ? []%in_app_or; auto|]. unfold weigh, carried in *. split.
    + intros l N. rewrite !sum_app, (L l N), (L' l N). lra.
    + intros g D. unfold deliveries. rewrite map_app, sum_app, (G g D), (G' g D), sum_rev_append.
      lra.
Qed.
End Pieces.

(** ** Multiflows *)

Theorem all_delivered_sound unit flows got : 0 <= unit -> all_delivered flows = Ok got ->
  fits net (scaled unit (flat_map' flow_arcs flows)) ->
  exists paths, is_multiflow net paths /\
    forall g, (forall s, g s s == 0) -> weigh g (deliveries paths) == unit * weigh g got.
Proof.
  rewrite flat_map'_spec. intros U H Fits. rewrite <- (map_id flows) in H.
  apply (all_delivered_paths is_pair _ flow_arcs (fun a => a) (fun a => (tail a, head a)) unit)
    in H as (paths & V & L & G); [|easy|intros; now rewrite map_id|easy].
  exists paths. split; [split; [exact V|]|exact G].
  intros x y. destruct (Fits x y) as [|<-]; [now left|]. right. unfold between.
  rewrite weigh_scaled, weigh_loads. apply L. intros. unfold on_ends.
  now destruct (same_pair _ _ _ _ _).
Qed.
End Paths.
