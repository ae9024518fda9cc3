(** How short a route between two terminals can be, and what that says of the demands.

    The arcs are of any type: pairs of nodes for lengths, and numbers of links for prices. *)

From Zeroext Require Export Paths.

Section Routes.
Variables (net : network) (tables : survey net).
Local Notation site := (place_at net tables).

(** ** The searches *)

(** What the searches from all terminals share. *)
Record atlas := Atlas {
  links : list (place * place * Q); near : table place (list (place * Q)); zone : table place bool
}.

Definition atlas_of (links : list (place * place * Q)) : atlas :=
  Atlas links (adjacency links) (zone_set net tables).

(** The ways in which an edge between [x] and [y] may be used. *)
Definition ways (l : Z -> Z -> Q) (x y : Z) : list (place * place * Q) :=
  let p := site x in let q := site y in
  (p, q, l x y) :: if directed net then [] else [(q, p, l y x)].

Lemma in_ways l a b x y : same_pair net a b x y = true -> In (site x, site y, l x y) (ways l a b).
Proof.
  unfold same_pair, ways. intros S.
  assert (a = x /\ b = y \/ directed net = false /\ a = y /\ b = x) as [[-> ->]|(-> & -> & ->)];
    [destruct (directed net)|..]; simpl in *; auto; lia.
Qed.

(** The distance from [s] to each terminal, or [None] if no route is shorter than the horizon. *)
Definition distances_from (m : atlas) (horizon : option Q) (s : Z) : result (Z -> option Q) :=
  let open p := negb (get (zone m) p) || same p (Terminal s) in
  let found := search (links m) (near m) horizon open (Terminal s) in
  need is_finished found or "a length is negative";
  Ok (fun t => get (fst found) (Terminal t)).

Definition wanted (demands : list (link Q)) :=
  filter' (fun e => negb (Qle_bool (weight e) 0)) demands.

(** The distances to each terminal from those that have a demand, and 0 from the others. *)
Definition distance_table (m : atlas) (demands : list (link Q)) : result (Z -> Z -> option Q) :=
  let terminals := range (label_count net) in
  do rows <- try_fold (fun rows s =>
    do far <- distances_from m None s; Ok (set rows s (stored terminals far (Some 0))))
    (map' fst (entries (set_of (map' tail (wanted demands)))))
    (table_of (fun _ => table_of (fun _ => Some 0)));
  Ok (fun s t => get (get rows s) t).

Definition are_joined (far : Z -> Z -> option Q) (demands : list (link Q)) : bool :=
  forallb (fun e => is_some (far (tail e) (head e))) (wanted demands).

(** ** A distance for each demand, whichever way round it is listed *)

Definition either_way (far : Z -> Z -> Q) (s t : Z) : Q :=
  if (s =? t)%Z then 0
  else positive_part (if directed net then far s t else greater (far s t) (far t s)).

Lemma either_way_le far s t b : 0 <= b -> far s t <= b -> (directed net = false -> far t s <= b) ->
  either_way far s t <= b.
Proof.
  unfold either_way, positive_part. intros. destruct (s =? t)%Z; [easy|].
  destruct (Qle_bool 0 _); [|easy]. destruct (directed net); [easy|].
  destruct (greater_spec (far s t) (far t s)) as [[_ ->]|[_ ->]]; auto.
Qed.

Lemma weigh_demands far h demands got :
  (forall s t, s <> t -> h * between net demands s t <= between net got s t) ->
  h * weigh (either_way far) demands <= weigh (either_way far) got.
Proof.
  intros D. apply (weigh_by_pair net); unfold either_way.
  - intros -> s t. rewrite Z.eqb_sym. destruct (t =? s)%Z; [easy|]. unfold positive_part.
    destruct (greater_spec (far s t) (far t s)) as [[? ->]|[? ->]],
      (greater_spec (far t s) (far s t)) as [[? ->]|[? ->]],
      (Qle_bool 0 (far s t)) eqn:?, (Qle_bool 0 (far t s)) eqn:?; tests; lra.
  - intros s t. destruct (s =? t)%Z; [easy|apply positive_part_nonneg].
  - intros s t. destruct (Z.eqb_spec s t); [now left|auto].
Qed.

(** ** Routes, along [usable] arcs of the length [l] *)

Context {A : Type}.
Variables (leads : A -> Z -> Z -> Prop) (usable : A -> Prop) (l : A -> Q).
Hypothesis Nonnegative : forall a, 0 <= l a.

Definition is_route (s : Z) (arcs : list A) (t : Z) : Prop :=
  walk net leads (Terminal s) arcs (Terminal t) /\ Forall usable arcs.

(** No route from s to t is shorter than [far s t]. *)
Definition bounds_routes (far : Z -> Z -> Q) : Prop :=
  forall s arcs t, is_route s arcs t -> far s t <= sum l arcs.

Lemma weigh_deliveries far paths : bounds_routes far -> are_paths net leads paths ->
  (forall p a, In p paths -> 0 < amount p -> In a (arcs p) -> usable a) ->
  weigh far (deliveries paths) <= carried l paths.
Proof.
  intros B P U. unfold weigh, deliveries. rewrite sum_map. apply sum_le. intros p J. simpl.
  destruct (P p J) as [[Amount| <-]%Qle_lteq W]; [|lra].
  apply Qmult_le_l, B; [easy|]. split; [easy|]. apply Forall_forall. eauto.
Qed.

Definition is_reversible : Prop := directed net = false ->
  forall a x y, leads a x y -> usable a -> exists b, leads b y x /\ usable b /\ l b == l a.

Lemma either_way_bounds far : is_reversible -> bounds_routes far -> bounds_routes (either_way far).
Proof.
  intros Back B s arcs t R. apply either_way_le; [now apply sum_nonneg|auto|]. intros D.
  enough (exists back, walk net leads (Terminal t) back (Terminal s) /\ Forall usable back /\
                       sum l back == sum l arcs) as (back & W' & U' & <-) by now apply B.
  destruct R as [W U]. induction W as [a x y L|p a q b r _ IHa Z _ IHb].
  - apply Forall_inv in U. destruct (Back D _ _ _ L U) as (b & ? & ? & ?). exists [b].
    split; [now constructor|]. split; [auto|simpl; lra].
  - apply Forall_app in U as [(a' & ? & ? & ?)%IHa (b' & ? & ? & ?)%IHb]. exists (b' ++ a').
    split; [econstructor; eauto|]. split; [now apply Forall_app|]. rewrite !sum_app. lra.
Qed.

Variable listed : list (place * place * Q).
Hypothesis Listed : forall a x y, leads a x y -> usable a -> In (site x, site y, l a) listed.

Theorem distances_from_sound horizon s far arcs t :
  distances_from (atlas_of listed) horizon s = Ok far -> is_route s arcs t ->
  exists b, (horizon = Some b \/ far t = Some b) /\ b <= sum l arcs.
Proof.
  unfold distances_from. cbn [atlas_of links near zone]. intros H [W U]. passed H.
  set (open := fun p : place => _) in *. apply no_shortcut in T as [(a & Start & Zero) Step].
  set (d := fst (search _ _ _ _ _)) in *. pose (known p a := horizon = Some a \/ get d p = Some a).
  enough (E : forall p q, walk net leads p arcs q -> open p = true -> forall a, known p a ->
    exists b, known q b /\ b <= a + sum l arcs).
  { destruct (E _ _ W) with a as (b & ? & ?); [|now right|exists b; split; [easy|lra]].
    unfold open. destruct (same_spec (Terminal s) (Terminal s)); [apply orb_true_r|easy]. }
  clear - U Nonnegative Listed Step. intros p q W.
  induction W as [e x y L|p u m v r _ IHu Z _ IHv]; intros O a Known.
  - apply Forall_inv, (Listed _ _ _ L), adjacency_spec in U. rewrite !place_at_spec in U.
    pose proof (Nonnegative e). unfold known.
    destruct Known as [Known|Known]; [exists a; split; [auto|simpl; lra]|].
    destruct (Step _ _ _ _ U O Known) as [(b & ? & ?)|(b & ? & ?)];
      exists b; (split; [auto|simpl; lra]).
  - apply Forall_app in U as [Uu Uv]. destruct (IHu Uu O a Known) as (b & B & ?).
    destruct (IHv Uv) with b as (c & ? & ?); [|easy|exists c; split; [easy|rewrite sum_app; lra]].
    rewrite <- (zone_set_spec net tables) in Z. unfold open. now destruct (get _ m).
Qed.

Lemma distance_table_sound demands far : distance_table (atlas_of listed) demands = Ok far ->
  forall s arcs t, is_route s arcs t -> exists b, far s t = Some b /\ b <= sum l arcs.
Proof.
  unfold distance_table. intros H s arcs t Route. passed H.
  assert (Zero : exists b, Some 0 = Some b /\ b <= sum l arcs).
  { exists 0. split; [easy|]. now apply sum_nonneg. }
  pattern a. eapply try_fold_keeps; [|exact R|exact Zero]. clear R a. intros rows u rows' _ H IH.
  passed H. rewrite get_set. destruct (same_spec s u) as [<-|]; [|easy].
  rewrite get_stored. destruct (existsb _ _); [|easy].
  destruct (distances_from_sound _ _ _ _ _ R Route) as (b & [[=]|] & ?); eauto.
Qed.
End Routes.
