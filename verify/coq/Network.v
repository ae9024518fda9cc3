(** The network's tables, and the test that loads fit in its capacities. *)

From Zeroext Require Export Metrics.

Section Network.
Variable net : network.

Definition is_well_formed : bool :=
  let node := is_below (node_count net) in
  forallb (fun e => node (tail e) && node (head e) && Qle_bool 0 (weight e)) (edges net) &&
  forallb (fun e => node (fst e) && node (snd e)) (infinite_edges net) &&
  forallb (fun e => node (fst e) && is_below (label_count net) (snd e)) (ties net).

Lemma is_well_formed_sound : is_well_formed = true -> well_formed net.
Proof.
  intros [[A B]%andb_prop C]%andb_prop. tests.
  split; [intros e I%A|split; [intros x y I%B|intros x t I%C]]; now tests.
Qed.

(** ** Pairs of nodes *)

Definition pair_of (x y : Z) : Z * Z := if directed net || (x <=? y)%Z then (x, y) else (y, x).
Definition ends {A} (e : link A) : Z * Z := pair_of (tail e) (head e).

Lemma same_pair_spec a b x y : same_pair net a b x y = same (pair_of x y) (pair_of a b).
Proof.
  unfold same_pair, pair_of. destruct (directed net); simpl; [lia|].
  destruct (Z.leb_spec x y), (Z.leb_spec a b); simpl; lia.
Qed.

Lemma same_pair_iff a b x y : same_pair net a b x y = true <-> pair_of x y = pair_of a b.
Proof. rewrite same_pair_spec. symmetry. apply reflect_iff, same_spec. Qed.

Lemma between_share l x y : between net l x y == share ends weight l (pair_of x y).
Proof.
  apply sum_eq. intros e _. rewrite same_pair_spec. unfold ends. destruct (same _ _); lra.
Qed.

(** [f] is a function of the pair: symmetric, unless the network is directed. *)
Definition on_pairs (f : Z -> Z -> Q) : Prop := directed net = false -> forall x y, f x y == f y x.

Lemma on_pairs_spec f x y : on_pairs f -> f (fst (pair_of x y)) (snd (pair_of x y)) == f x y.
Proof.
  unfold on_pairs, pair_of. destruct (directed net), (x <=? y)%Z; simpl; auto; reflexivity.
Qed.

(** ** Distances between terminals, which go one way in a directed network *)

Record is_oriented (mu : Z -> Z -> Q) : Prop := {
  oriented_diagonal : forall s, mu s s == 0;
  oriented_nonneg : forall s t, 0 <= mu s t;
  oriented_triangle : forall s t u, mu s u <= mu s t + mu t u;
  oriented_pairs : on_pairs mu
}.

Definition orient (mu : Z -> Z -> Q) : Z -> Z -> Q :=
  if directed net
  then fun s t => if (clamp 2 t <? clamp 2 s)%Z then 0 else mu (clamp 2 s) (clamp 2 t)
  else mu.

Lemma orient_metric mu : is_metric mu -> is_oriented (orient mu).
Proof.
  intros M. pose proof (nonnegative _ M) as N. unfold orient. destruct (directed net) eqn:D.
  - assert (Two : forall s, clamp 2 s = 0%Z \/ clamp 2 s = 1%Z)
      by (intros s; destruct (clamp_below 2 s); lia).
    pose proof (N 0 1)%Z. pose proof (diagonal _ M 0). pose proof (diagonal _ M 1).
    split; [intros s|intros s t|intros s t u|congruence]; destruct (Two s) as [->| ->];
      try destruct (Two t) as [->| ->]; try destruct (Two u) as [->| ->]; simpl; lra.
  - split; try apply N; try apply M. intros _. apply M.
Qed.

Definition has_two_ends : bool := negb (directed net) || (label_count net =? 2)%Z.

Lemma orient_describes m mu : has_two_ends = true -> distances (label_count net) m = Ok mu ->
  describes net m (orient mu).
Proof.
  unfold has_two_ends, orient. intros Two H s t S T.
  pose proof (distances_describe _ _ _ H s t S T).
  destruct (directed net); [|easy]. apply Z.eqb_eq in Two. unfold is_label in *. rewrite Two in *.
  rewrite !clamp_id by easy. simpl. now destruct (t <? s)%Z.
Qed.

(** ** Sums over pairs *)

(** An inequality for each pair gives one between weighted sums. *)
Lemma weigh_by_pair f h l l' : on_pairs f -> (forall x y, 0 <= f x y) ->
  (forall x y, f x y == 0 \/ h * between net l x y <= between net l' x y) ->
  h * weigh f l <= weigh f l'.
Proof.
  intros P N B. pose (all := l' ++ map (fun e => Link (tail e) (head e) (- h * weight e)) l).
  assert (W : forall g, weigh g all == weigh g l' - h * weigh g l).
  { intros g. unfold weigh, all. rewrite sum_app, sum_map. simpl.
    rewrite (sum_eq _ (fun e => - h * (weight e * g (tail e) (head e))) l), sum_scale;
      intros; lra. }
  enough (0 <= weigh f all) by (specialize (W f); lra). unfold weigh.
  rewrite (sum_eq _ (fun e => weight e * f (fst (ends e)) (snd (ends e))))
    by (intros; unfold ends; now rewrite on_pairs_spec).
  apply (sum_by_key ends weight all (fun k => f (fst k) (snd k))). intros [x y]. cbn [fst snd].
  destruct (same_spec (x, y) (pair_of x y)) as [->|E].
  - rewrite <- between_share. unfold between in *. rewrite W. specialize (N x y).
    destruct (B x y); nra.
  - unfold share. rewrite sum_zero; [lra|]. intros e _.
    destruct (same_spec (x, y) (ends e)) as [F|]; [|easy]. destruct E. revert F.
    unfold ends, pair_of. destruct (directed net); [easy|]. simpl.
    destruct (Z.leb_spec x y), (Z.leb_spec (tail e) (head e)); intros [=]; easy || lia.
Qed.

Definition free_on_infinite (f : Z -> Z -> Q) : Prop :=
  forall x y, In (x, y) (infinite_edges net) -> f x y == 0.

Lemma fits_weigh f l : fits net l -> on_pairs f -> (forall x y, 0 <= f x y) ->
  free_on_infinite f -> weigh f l <= weigh f (edges net).
Proof.
  intros F P N I. rewrite <- (Qmult_1_l (weigh f l)). apply weigh_by_pair; auto. intros x y.
  destruct (F x y) as [(a & b & E%I & S%same_pair_iff)|]; [left|right; lra].
  now rewrite <- on_pairs_spec, S, on_pairs_spec.
Qed.

(** ** Tables that are made once *)

Record survey := {
  tie : Z -> option Z;
  capacity : table (Z * Z) Q;
  tie_spec : forall x, place_of net x = match tie x with Some t => Terminal t | None => Node x end;
  tie_in : forall x t, tie x = Some t -> In (x, t) (ties net);
  capacity_base : base capacity = fun _ => 0;
  capacity_spec : forall x y,
    is_infinite net x y \/ get capacity (pair_of x y) == between net (edges net) x y
}.

Definition capacities (infinity : Q) : table (Z * Z) Q :=
  fold_left (fun t e => set t (pair_of (fst e) (snd e)) infinity) (infinite_edges net)
    (tally ends weight (edges net) zeros).

Definition survey_of (infinity : Q) : survey.
Proof.
  refine {| tie := get (lookup (ties net)); capacity := capacities infinity |}.
  - abstract (intros x; rewrite get_lookup; unfold place_of; now destruct (find _ _) as [[]|]).
  - apply lookup_in.
  - abstract (unfold capacities; apply fold_keeps; [easy|now rewrite base_tally]).
  - abstract (intros x y; unfold capacities; apply fold_keeps;
    [ intros t [a b] I IH; rewrite get_set; cbn [fst snd]; rewrite <- same_pair_spec;
      destruct (same_pair net a b x y) eqn:S; [left; now exists a, b|easy]
    | right; rewrite get_tally, between_share; apply Qplus_0_l ]).
Defined.

Variable tables : survey.

Definition place_at (x : Z) : place :=
  match tie tables x with Some t => Terminal t | None => Node x end.

Lemma place_at_spec x : place_at x = place_of net x.
Proof. now rewrite (tie_spec tables). Qed.

(** ** Loads *)

(** The arcs, with each unit of weight standing for the amount [unit]. *)
Definition scaled (unit : Q) (arcs : list (link Z)) : list (link Q) :=
  map (fun a => Link (tail a) (head a) (inject_Z (weight a) * unit)) arcs.

Definition zweigh (f : Z -> Z -> Q) (arcs : list (link Z)) : Q :=
  sum (fun a => inject_Z (weight a) * f (tail a) (head a)) arcs.

Lemma weigh_scaled f unit arcs : weigh f (scaled unit arcs) == unit * zweigh f arcs.
Proof.
  unfold weigh, scaled, zweigh. rewrite sum_map, <- sum_scale. apply sum_eq. intros. simpl. lra.
Qed.

Definition arcs_fit (unit : Q) (arcs : list (link Z)) : bool :=
  every (fun _ spare => Qle_bool 0 spare)
    (tally ends (fun a => inject_Z (- weight a) * unit) arcs (capacity tables)).

Lemma arcs_fit_sound unit arcs : arcs_fit unit arcs = true -> fits net (scaled unit arcs).
Proof.
  intros H x y. destruct (capacity_spec tables x y) as [I|<-]; [now left|right].
  apply (every_spec _ _ (pair_of x y)) in H; [|now rewrite base_tally, capacity_base].
  set (spare := get (tally _ _ _ _) _) in H.
  assert (N : 0 <= spare) by (destruct H as [->|]; now tests).
  unfold spare in N. rewrite get_tally in N. rewrite between_share. unfold share, scaled in *.
  rewrite sum_map. set (a := sum _ arcs) in N. set (b := sum _ arcs).
  enough (a + b == 0) by lra. unfold a, b. rewrite <- sum_plus. apply sum_zero. intros e _.
  unfold ends. cbn [tail head weight]. destruct (same _ _); rewrite ?inject_Z_opp; lra.
Qed.

(** ** Excess: the weight in, less the weight out *)

Definition is_positive (arcs : list (link Z)) : bool := forallb (fun a => 0 <? weight a)%Z arcs.

Definition end_changes (site : Z -> place) (a : link Z) : list (place * Q) :=
  [(site (head a), inject_Z (weight a)); (site (tail a), inject_Z (- weight a))].

Definition arc_ends site arcs : list (place * Q) := flat_map (end_changes site) arcs.

(** Arc by arc, since the list of all ends would take four times the room of the arcs. *)
Definition excess site arcs : table place Q :=
  fold_left (fun t a => tally fst snd (end_changes site a) t) arcs zeros.

Lemma excess_spec site arcs : excess site arcs = tally fst snd (arc_ends site arcs) zeros.
Proof. unfold excess. generalize (@zeros place). induction arcs; intros t; [easy|apply IHarcs]. Qed.

(** By how much [g] rises along the arcs. *)
Definition rise (site : Z -> place) (g : place -> Q) := zweigh (fun x y => g (site y) - g (site x)).

Lemma rise_ends site g arcs :
  sum (fun e => snd e * g (fst e)) (arc_ends site arcs) == rise site g arcs.
Proof.
  unfold arc_ends. rewrite sum_flat_map. apply sum_eq. intros a _. simpl.
  rewrite inject_Z_opp. lra.
Qed.

Lemma excess_share site arcs p : get (excess site arcs) p == share fst snd (arc_ends site arcs) p.
Proof. rewrite excess_spec, get_tally. apply Qplus_0_l. Qed.

Lemma excess_base site arcs : base (excess site arcs) = fun _ => 0.
Proof. rewrite excess_spec. apply base_tally. Qed.

(** ** Paths and flows, as flows between two terminals *)

Fixpoint path_arcs (w x : Z) (rest : list Z) (arcs : list (link Z)) : Z * list (link Z) :=
  match rest with [] => (x, arcs) | y :: more => path_arcs w y more (Link x y w :: arcs) end.

Definition flows_of (m : multiflow) : result (list (flow * Z)) :=
  need (0 <? denominator m)%Z or "a denominator is not positive";
  try_fold (fun flows '(nodes, w) =>
    match nodes with
    | [] => Rejected "a path has no node"
    | x :: rest =>
        let '(y, arcs) := path_arcs w x rest [] in
        match tie tables x, tie tables y with
        | Some s, Some t => Ok ((Flow s arcs, t) :: flows)
        | _, _ => Rejected "a path does not start and end at terminals"
        end
    end) (listed_paths m) (listed_flows m).
End Network.

(** The statement's [zones_closed], with tables in place of its searches. *)
Definition close_zones (net : network) : network :=
  if zones net then net else
  let closed := set_of (zones net) in let tied := set_of (map' fst (ties net)) in
  let open x := negb (get closed x) || get tied x in
  {| edges := filter' (fun e => open (tail e)) (edges net);
     infinite_edges := filter' (fun e => open (fst e)) (infinite_edges net);
     zones := [];
     node_count := node_count net; label_count := label_count net;
     directed := directed net; ties := ties net |}.

Lemma close_zones_spec net : close_zones net = zones_closed net.
Proof.
  unfold close_zones, zones_closed, is_open. destruct net as [n k e i d t [|z zs]]; cbn [zones].
  - simpl. f_equal; [induction e|induction i]; simpl; congruence.
  - cbv zeta. rewrite !filter'_spec. cbn [ties edges infinite_edges].
    assert (Tied : forall x, existsb (same x) (map fst t) = existsb (fun e => fst e =? x)%Z t)
      by (intros x; induction t; simpl in *; [|rewrite Z.eqb_sym]; congruence).
    f_equal; apply filter_ext; intros a; unfold set_of; rewrite !get_stored, map'_spec, Tied;
      cbn [same Z_key]; now repeat destruct (existsb _ _).
Qed.

Lemma zones_closed_is_formed net : well_formed net -> well_formed (zones_closed net).
Proof.
  intros (E & I & T). split; [intros e []%filter_In|split; [intros x y []%filter_In|]];
    [now apply E|now apply I|exact T].
Qed.

Definition one_over (d : Z) : Q := 1 # Z.to_pos d.

Lemma one_over_nonneg d : 0 <= one_over d.
Proof. easy. Qed.

(** Each node below [n] is listed once. The result gives its label. *)
Definition labels_of (n : Z) (listed : list (Z * Z)) : result (Z -> Z) :=
  let t := lookup listed in let pi x := or_else 0%Z (get t x) in
  need forallb (fun x => is_some (get t x)) (range n) or "the parts leave out a node";
  need (count listed =? n)%Z &&
    forallb (fun e => is_below n (fst e) && (pi (fst e) =? snd e)%Z) listed
    or "the parts list a node twice";
  Ok pi.

Lemma labels_of_sound n listed pi : labels_of n listed = Ok pi ->
  forall x t, In (x, t) listed <-> below n x /\ pi x = t.
Proof.
  unfold labels_of. intros H x t. passed H. apply andb_prop in T0 as [_ A]. tests. split.
  - intros I%A. tests. now rewrite <- Z.eqb_eq.
  - intros [I%in_range%T <-]. apply lookup_in. now destruct (get _ x).
Qed.
