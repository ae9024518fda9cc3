(** Flows that pass the tests split into the weighted paths of the statement.

    Cut the arcs into pieces of weight 1. While a piece starts away from the source, it is closed,
    or else another ends where it starts and the two are joined. *)

From Zeroext Require Export Network.

Definition span (f : Z -> Z -> Q) (arcs : list (Z * Z)) : Q :=
  sum (fun a => f (fst a) (snd a)) arcs.

Lemma weigh_loads f paths :
  weigh f (loads paths) == sum (fun p => amount p * span f (arcs p)) paths.
Proof.
  unfold weigh, loads, span. rewrite sum_flat_map. apply sum_eq. intros p _.
  rewrite sum_map, <- sum_scale. apply sum_eq. now intros [x y].
Qed.

Section Paths.
Variables (net : network) (tables : survey net).
Local Notation is_zone p := (In p (map (place_of net) (zones net))).
Local Notation site := (place_at net tables).

Record piece := Piece { start : place; steps : list (Z * Z); stop : place }.

Definition is_piece (origin : place) (w : piece) : Prop :=
  walk net (start w) (steps w) (stop w) /\
  (start w = origin \/ start w = stop w \/ ~ is_zone (start w)).

Definition gain (g : place -> Q) (w : piece) : Q := g (stop w) - g (start w).
Definition only (p q : place) : Q := if same p q then 1 else 0.

Lemma splice origin n : forall W, length W = n -> (forall w, In w W -> is_piece origin w) ->
  (forall p, p <> origin -> 0 <= sum (gain (only p)) W) ->
  exists W', (forall w, In w W' -> walk net origin (steps w) (stop w) /\ start w = origin) /\
    (forall f, (forall x y, 0 <= f x y) ->
       sum (fun w => span f (steps w)) W' <= sum (fun w => span f (steps w)) W) /\
    (forall g, sum (gain g) W' == sum (gain g) W).
Proof.
  induction n as [|n IH]; intros W N Valid Excess; [destruct W; [now exists []|easy]|].
  destruct (find (fun w => negb (same (start w) origin)) W) as [w|] eqn:F.
  2: { exists W. split; [|split; intros; lra]. intros w I. apply (find_none _ _ F) in I as E.
       destruct (same_spec (start w) origin) as [<-|]; [|easy]. split; [now apply Valid|easy]. }
  apply find_some in F as [I Away]. destruct (same_spec (start w) origin) as [|A]; [easy|].
  destruct (sum_pick _ _ I) as (V & Length & Sub & Sum), (same_spec (start w) (stop w)) as [C|C].
  - assert (G : forall g, sum (gain g) W == sum (gain g) V)
      by (intros g; rewrite Sum; unfold gain at 1; rewrite C; lra).
    destruct (IH V) as (W' & P & L & E); [lia|auto|intros; rewrite <- G; auto|].
    exists W'. split; [easy|]. split; [|intros g; now rewrite G]. intros f Nf.
    rewrite Sum, L by easy.
    enough (0 <= span f (steps w)) by lra. now apply sum_nonneg.
  - destruct (sum_positive (gain (only (start w))) V) as (u & J & Gain).
    { specialize (Excess _ A). rewrite Sum in Excess. unfold gain at 1, only at 1 2 in Excess.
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
      rewrite Sum, Sum', L by easy. simpl. unfold span at 1. rewrite sum_app. unfold span. lra.
Qed.

Definition pieces (arcs : list (link Z)) : list piece :=
  flat_map (fun a => repeat (Piece (site (tail a)) [(tail a, head a)] (site (head a)))
                            (Z.to_nat (weight a))) arcs.

Lemma sum_pieces F arcs : is_positive arcs = true ->
  sum F (pieces arcs) == zweigh (fun x y => F (Piece (site x) [(x, y)] (site y))) arcs.
Proof.
  unfold is_positive, pieces. intros P. tests. rewrite sum_flat_map. apply sum_eq. intros a I%P.
  rewrite <- (Z2Nat.id (weight a)) at 2 by lia. induction (Z.to_nat _) as [|n IH].
  - change (0 == 0 * F (Piece (site (tail a)) [(tail a, head a)] (site (head a)))). lra.
  - rewrite Nat2Z.inj_succ, <- Z.add_1_r, inject_Z_plus. simpl. rewrite IH. ring.
Qed.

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

(** Paths load no pair more than [load] says, and deliver what [gift] says. *)
Definition realised (load gift : (Z -> Z -> Q) -> Q) : Prop :=
  exists paths,
    (forall p, In p paths ->
       0 <= amount p /\ walk net (Terminal (source p)) (arcs p) (Terminal (sink p))) /\
    (forall f, (forall x y, 0 <= f x y) -> weigh f (loads paths) <= load f) /\
    (forall g, (forall s, g s s == 0) -> weigh g (deliveries paths) == gift g).

Lemma delivered_sound unit f got : 0 <= unit -> delivered zone_set f = Ok got ->
  realised (fun l => unit * zweigh l (flow_arcs f)) (fun g => unit * weigh g got).
Proof.
  unfold delivered. destruct f as [s l]. cbn [origin flow_arcs]. intros U H. passed H.
  assert (Rise : forall g,
    sum (gain g) (pieces l) == sum (fun e => snd e * g (fst e)) (arc_ends site l))
    by (intros g; now rewrite sum_pieces, rise_ends).
  destruct (splice (Terminal s) _ (pieces l) eq_refl) as (W & Valid & Load & Gain).
  - intros w (a & I & ->%repeat_spec)%in_flat_map. split; cbn [start steps stop].
    + rewrite !place_at_spec. constructor.
    + pose proof (zone_set_spec (site (tail a))) as Z. destruct (zones net); [auto|].
      rewrite <- Z. tests. apply T0 in I. cbv zeta in I.
      destruct (same_spec (site (tail a)) (Terminal s)),
        (same_spec (site (tail a)) (site (head a))),
        (get zone_set (site (tail a))); auto; easy.
  - intros p P. apply (every_spec _ _ p) in T1; [|apply excess_base].
    rewrite Rise, (sum_eq _ (fun e => if same p (fst e) then snd e else 0))
      by (intros; unfold only; destruct (same _ _); lra).
    fold (share fst snd (arc_ends site l) p). rewrite <- excess_share.
    destruct T1 as [->|E]; [lra|].
    destruct (same_spec p (Terminal s)); [easy|now apply Qle_bool_iff].
  - exists (flat_map (fun w => match stop w with
      | Terminal t => [{| source := s; sink := t; arcs := steps w; amount := unit |}]
      | Node _ => [] end) W). split; [|split].
    + intros p (w & [V _]%Valid & I)%in_flat_map. destruct (stop w); [|easy].
      now destruct I as [<-|].
    + intros g N. specialize (Load g N). rewrite sum_pieces in Load by easy.
      apply Qle_trans with (unit * sum (fun w => span g (steps w)) W).
      * rewrite weigh_loads, sum_flat_map, <- sum_scale. apply sum_le. intros w _.
        assert (0 <= span g (steps w)) by now apply sum_nonneg. destruct (stop w); simpl; nra.
      * unfold zweigh in *.
        rewrite (sum_eq _ (fun a => inject_Z (weight a) * g (tail a) (head a)) l)
          in Load by (intros; unfold span; simpl; lra). nra.
    + intros g D. pose (G p := match p with Terminal t => g s t | Node _ => 0 end).
      transitivity (unit * sum (gain G) W); unfold weigh, deliveries.
      * rewrite sum_map, sum_flat_map, <- sum_scale. apply sum_eq. intros w [_ S]%Valid.
        unfold gain. rewrite S. destruct (stop w); simpl; rewrite D; lra.
      * rewrite Gain, Rise, flat_map'_spec. unfold arc_ends. rewrite !sum_flat_map.
        apply Qmult_comp, sum_eq; [easy|]. intros a _. simpl.
        destruct (site (head a)), (site (tail a)); simpl; lra.
Qed.

Theorem all_delivered_sound unit flows got : 0 <= unit -> all_delivered flows = Ok got ->
  fits net (scaled unit (flat_map' flow_arcs flows)) ->
  exists paths, is_multiflow net paths /\
    forall g, (forall s, g s s == 0) -> weigh g (deliveries paths) == unit * weigh g got.
Proof.
  unfold all_delivered. rewrite flat_map'_spec. cbv zeta. intros U H Fits.
  assert (R : realised (fun l => unit * zweigh l (flat_map flow_arcs flows))
                       (fun g => unit * (weigh g got - weigh g []))).
  { clear Fits. revert H. generalize (@nil (link Q)).
    induction flows as [|f flows IH]; intros old H.
    - injection H as ->. exists []. split; [easy|]. split; intros; unfold weigh, zweigh; simpl; lra.
    - cbn [try_fold] in H. passed H. passed R.
      apply (delivered_sound _ _ _ U) in R0 as (p & V & L & G). apply IH in H as (q & V' & L' & G').
      exists (p ++ q). split; [intros ? []%in_app_or; auto|]. unfold weigh, zweigh in *. split.
      + intros l N. unfold loads. simpl. rewrite flat_map_app, !sum_app, (L l N), (L' l N). lra.
      + intros g D. unfold deliveries. rewrite map_app, sum_app, (G g D), (G' g D), sum_rev_append.
        lra. }
  destruct R as (paths & V & L & G). exists paths. split; [split; [exact V|]|].
  - intros x y. destruct (Fits x y) as [|<-]; [now left|]. right. unfold between.
    rewrite weigh_scaled. apply L. intros. now destruct (same_pair _ _ _ _ _).
  - intros g ->%G. change (weigh g []) with 0. lra.
Qed.
End Paths.
