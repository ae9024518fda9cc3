(** Parts and their trees of cases.

    They serve a metric and pair tables alike. A potential on an edge is a loss at its tail and a
    gain at its head, and the edge's slack is what its cost leaves once it has covered the gain less
    the loss.

    Fix a labelling. The [value] of a case is the sum of its nodes' totals at their labels, plus
    the slack of the edges inside it. Putting a potential in force keeps the value, no slack is
    negative, and so no part is worth more than the value of its first case. *)

From Zeroext Require Export Vector IntegerSums.
Local Open Scope Z_scope.

(** The loss and the gain. They are made on demand, since most are never asked for again and
    those of pair tables take far more room than the rows that they come from. *)
Definition potential : Type := unit -> vector Z * vector Z.

(** [low] is the least total at an allowed label. *)
Record cell := Cell { totals : vector Z; allowed : vector bool; low : Z }.

Definition cell_of totals allowed : cell := Cell totals allowed (least allowed totals).
Definition low_of (o : option cell) : Z := match o with Some c => low c | None => 0 end.

(** An edge is known by a key of the type [K]. *)
Section Cases.
Context {K : Type} `{Keys : Key K}.

(** Only the part's own nodes have a cell, and [bound] is the sum of their [low]. *)
Record case := Case {
  cells : table Z (option cell); bound : Z; in_force : table K potential; scale : Z
}.

Definition replace_cell (c : case) (x : Z) (old new : option cell) : case :=
  Case (set (cells c) x new) (bound c - low_of old + low_of new) (in_force c) (scale c).

Definition cell_at (c : case) (x : Z) : result cell :=
  match get (cells c) x with
  | Some n => Ok n
  | None => Rejected "a node is in two parts, or outside its own"
  end.

Definition allowed_at (c : case) (x : Z) : vector bool :=
  match get (cells c) x with Some n => allowed n | None => Rest true end.

(** There are [k] labels. [offer] reads a row of a step as a potential on an edge. It is given the
    scale, the step's [times] and the labels that each node is allowed. *)
Variables (k : Z) (nodes_of : K -> Z * Z).
Variable offer : Z -> Z -> (Z -> vector bool) -> move -> result (K * potential).

(** ** Steps *)

Definition shift (c : case) (x sign : Z) (v : vector Z) : result case :=
  do n <- cell_at c x;
  Ok (replace_cell c x (Some n)
        (Some (cell_of (zip (fun a b => a + sign * b) (totals n) v) (allowed n)))).

Definition enforce (times : Z) (c : case) (m : move) : result case :=
  do offered <- offer (scale c) times (allowed_at c) m;
  let '(e, p) := offered in let both := nodes_of e in
  let new := p tt in let old := get (in_force c) e tt in
  let c := Case (cells c) (bound c) (set (in_force c) e p) (scale c) in
  do c <- shift c (snd both) 1 (minus (snd new) (snd old));
  shift c (fst both) (-1) (minus (fst new) (fst old)).

Definition restrict (c : case) (x : Z) (n : cell) (keep : vector bool) : case :=
  replace_cell c x (Some n) (Some (cell_of (totals n) (zip andb (allowed n) keep))).

Definition drop_at (margin : Z) (c : case) (x : Z) : case :=
  match get (cells c) x with
  | Some n =>
      let keep := zip (fun ok a => ok && (a <? low n + margin)) (allowed n) (totals n) in
      replace_cell c x (Some n) (Some (Cell (totals n) keep (low n)))
  | None => c
  end.

Definition magnify (d : Z) (n : cell) : cell :=
  Cell (vmap (Z.mul d) (totals n)) (allowed n) (d * low n).

Definition hand_over (d : Z) (both : case * case) (x : Z) : result (case * case) :=
  do n <- cell_at (fst both) x;
  Ok (replace_cell (fst both) x (Some n) None, replace_cell (snd both) x None (Some (magnify d n))).

Definition empty_part (c : case) (d : Z) : case :=
  let inherited := in_force c in
  let magnified e u :=
    let p := get inherited e u in (vmap (Z.mul d) (fst p), vmap (Z.mul d) (snd p)) in
  Case (table_of (fun _ => None)) 0 (table_of magnified) (d * scale c).

(** [deeper] gives the worth of a first case, one level further down. *)
Section Level.
Variable deeper : case -> list Z -> list step -> result Z.

Definition add_part (state : case * Z) (p : part) : result (case * Z) :=
  let '(Part nodes d steps) := p in
  need (0 <? d) or "a denominator is not positive";
  do both <- try_fold (hand_over d) nodes (fst state, empty_part (fst state) d);
  do w <- deeper (snd both) nodes steps;
  Ok (fst both, snd state + (w + d - 1) / d).

Definition leaf_worth (c : case) (parts : list part) : result Z :=
  do state <- try_fold add_part parts (c, 0); Ok (bound (fst state) + snd state).

(** The cases that still wait for their step, and the least worth so far. *)
Definition progress : Type := list case * option Z.

Definition finish (c : case) (next : ending) (p : progress) : result progress :=
  match next with
  | Leaf parts => do w <- leaf_worth c parts; Ok (fst p, lesser (snd p) (Some w))
  | Branch x labels =>
      do n <- cell_at c x;
      let first := sparse k false (map (fun t => (t, true)) labels) in
      let second := vmap negb first in
      need negb (all2 implb (allowed n) first) && negb (all2 implb (allowed n) second)
        or "a side of a branch allows no label";
      Ok (restrict c x n first :: restrict c x n second :: fst p, snd p)
  end.

Definition take_step (nodes : list Z) (p : progress) (s : step) : result progress :=
  let '(Step moves times drop next) := s in
  match fst p with
  | [] => Rejected "a step comes after the last case"
  | c :: waiting =>
      do c <- try_fold (enforce times) moves c;
      match drop with
      | None => finish c next (waiting, snd p)
      | Some margin =>
          finish (fold_left (drop_at margin) nodes c) next
            (waiting, lesser (snd p) (Some (bound c + margin)))
      end
  end.

Definition tree_worth (c : case) (nodes : list Z) (steps : list step) : result Z :=
  do p <- try_fold (take_step nodes) steps ([c], None);
  match p with
  | ([], Some w) => Ok w
  | _ => Rejected "the steps end before every case is covered"
  end.
End Level.

Fixpoint worth (depth : nat) (c : case) (nodes : list Z) (steps : list step) : result Z :=
  match depth with
  | O => Rejected "parts are nested too deeply"
  | S depth => tree_worth (worth depth) c nodes steps
  end.

(** ** Soundness, for a labelling [pi] of the nodes [U], at which the edges [E] cost [paid] *)

Variables (pi : Z -> Z) (U : list Z) (E : list K) (paid : K -> Z).
Hypotheses (Distinct : NoDup U) (DistinctEdges : NoDup E).

Definition slack (s : Z) (e : K) (p : potential) : Z :=
  s * paid e
  - (at_ (snd (p tt)) (pi (snd (nodes_of e))) - at_ (fst (p tt)) (pi (fst (nodes_of e)))).

(** All that is asked of a metric or of pair tables: what is offered leaves no negative slack. *)
Definition offers_fairly : Prop :=
  forall s times ok m e p, offer s times ok m = Ok (e, p) ->
    (forall x, at_ (ok x) (pi x) = true) -> In (fst (nodes_of e)) U -> In (snd (nodes_of e)) U ->
    In e E /\ 0 <= slack s e p.

Hypothesis Fair : offers_fairly.

Definition has (c : case) (x : Z) : bool := is_some (get (cells c) x).

Definition total_at (x : Z) (o : option cell) : Z :=
  match o with Some n => at_ (totals n) (pi x) | None => 0 end.

Definition inner_slack (c : case) (e : K) : Z :=
  if has c (fst (nodes_of e)) && has c (snd (nodes_of e))
  then slack (scale c) e (get (in_force c) e) else 0.

Definition value (c : case) : Z :=
  zsum (fun x => total_at x (get (cells c) x)) U + zsum (inner_slack c) E.

Definition admits (x : Z) (n : cell) : Prop :=
  In x U /\ at_ (allowed n) (pi x) = true /\ low n <= at_ (totals n) (pi x).

Record good (c : case) : Prop := {
  good_bound : bound c = zsum (fun x => low_of (get (cells c) x)) U;
  good_cells : forall x n, get (cells c) x = Some n -> admits x n;
  good_slack : forall e, In e E -> 0 <= slack (scale c) e (get (in_force c) e)
}.

(** The labelling falls under the case, whose value is at most [v]. *)
Definition covers (v : Z) (c : case) : Prop := good c /\ value c <= v.

Lemma bound_le_value c : good c -> bound c <= value c.
Proof.
  intros [-> C S]. unfold value. rewrite <- (Z.add_0_r (zsum _ U)) at 1. apply Z.add_le_mono.
  - apply zsum_le. intros x _. destruct (get _ x) eqn:X; [now apply C|easy].
  - rewrite <- (zsum_zero (fun _ => 0) E) at 1 by easy. apply zsum_le.
    intros e I%S. unfold inner_slack. now destruct (_ && _).
Qed.

Lemma cell_at_spec c x n : cell_at c x = Ok n -> get (cells c) x = Some n.
Proof. unfold cell_at. destruct (get _ x); congruence. Qed.

Lemma cell_of_admits x v ok : In x U -> at_ ok (pi x) = true -> admits x (cell_of v ok).
Proof. intros I A. repeat split; auto. now apply least_spec. Qed.

Lemma replace_good c x old new : good c -> In x U -> get (cells c) x = old ->
  (forall n, new = Some n -> admits x n) -> good (replace_cell c x old new).
Proof.
  intros [B C S] I <- N. split; cbn [replace_cell cells bound]; [| |exact S].
  - rewrite set_is_alter, (zsum_alter (fun _ => low_of)) by easy. lia.
  - intros y n. rewrite get_set. destruct (same_spec y x) as [->|]; auto.
Qed.

Lemma replace_has c x n n' y : get (cells c) x = Some n ->
  has (replace_cell c x (Some n) (Some n')) y = has c y.
Proof.
  intros X. unfold has. cbn [replace_cell cells]. rewrite get_set.
  destruct (same_spec y x) as [->|]; now rewrite ?X.
Qed.

Lemma replace_covers v c x n n' : covers v c -> get (cells c) x = Some n -> admits x n' ->
  covers (v - at_ (totals n) (pi x) + at_ (totals n') (pi x)) (replace_cell c x (Some n) (Some n')).
Proof.
  intros [G V] X A. split; [apply replace_good; try apply A; congruence|]. unfold value in *.
  rewrite (zsum_eq (inner_slack _) (inner_slack c))
    by (intros; unfold inner_slack; now rewrite !replace_has).
  cbn [replace_cell cells]. rewrite set_is_alter, (zsum_alter total_at), X by (easy || apply A).
  cbn [total_at]. lia.
Qed.

Lemma covers_le v v' c : covers v c -> v <= v' -> covers v' c.
Proof. intros []. split; easy || lia. Qed.

Lemma shift_sound c x sign w c' : shift c x sign w = Ok c' ->
  has c x = true /\ (forall y, has c' y = has c y) /\
  forall v, covers v c -> covers (v + sign * at_ w (pi x)) c'.
Proof.
  unfold shift. intros H. passed H. apply cell_at_spec in R.
  split; [unfold has; now rewrite R|]. split; [intros; now apply replace_has|]. intros v C.
  destruct (good_cells _ (proj1 C) _ _ R) as (I & A & _).
  eapply covers_le; [eapply replace_covers, cell_of_admits; eauto|].
  cbn [cell_of totals]. rewrite at_zip. lia.
Qed.

Lemma enforce_sound v times c m c' : enforce times c m = Ok c' -> covers v c -> covers v c'.
Proof.
  unfold enforce. intros H [G V]. passed H. destruct a as [e p]. passed H.
  apply shift_sound in R0 as (Y & Same & R0), H as (X & _ & H). rewrite Same in X.
  change (has c (snd (nodes_of e)) = true) in Y. change (has c (fst (nodes_of e)) = true) in X.
  assert (In_U : forall z, has c z = true -> In z U).
  { unfold has. intros z. destruct (get _ z) eqn:Z; [|easy]. now apply G in Z as []. }
  destruct (Fair _ _ _ _ _ _ R) as [I S]; auto.
  { intros z. unfold allowed_at. destruct (get _ z) eqn:Z; [|easy].
    now apply G in Z as (_ & ? & _). }
  set (gain := minus (snd _) _) in *. set (loss := minus (fst _) _) in *.
  pose (rest := v - at_ gain (pi (snd (nodes_of e))) + at_ loss (pi (fst (nodes_of e)))).
  eapply covers_le; [apply H, (R0 rest)|lia]. split.
  - split; try apply G. cbn [in_force scale]. intros f F. rewrite get_set.
    destruct (same_spec f e) as [->|]; [easy|now apply G].
  - unfold value in *. rewrite (zsum_change (inner_slack _) (inner_slack c) _ e); try easy.
    + unfold inner_slack at 2 3. unfold has in *. cbn [cells in_force scale]. rewrite X, Y, get_set.
      destruct (same_spec e e); [|easy]. unfold slack, rest, gain, loss. rewrite !at_minus.
      cbn [andb]. lia.
    + intros f F. unfold inner_slack. cbn [in_force]. rewrite get_set. now destruct (same_spec f e).
Qed.

Lemma restrict_sound v c x n keep : get (cells c) x = Some n -> at_ keep (pi x) = true ->
  covers v c -> covers v (restrict c x n keep).
Proof.
  intros X Keep C. destruct (good_cells _ (proj1 C) _ _ X) as (I & A & _).
  eapply covers_le; [eapply replace_covers, cell_of_admits; eauto|simpl; lia].
  now rewrite at_zip, A.
Qed.

Lemma drop_sound v margin nodes c : covers v c ->
  bound c + margin <= v \/ covers v (fold_left (drop_at margin) nodes c).
Proof.
  intros C. pose (P c' := bound c + margin <= v \/ covers v c' /\ bound c' = bound c).
  enough (Kept : P (fold_left (drop_at margin) nodes c)) by (unfold P in Kept; tauto).
  apply fold_keeps; [|now right]. intros d x _ [|[D B]]; [now left|]. unfold P, drop_at.
  destruct (get (cells d) x) as [n|] eqn:X; [|now right].
  destruct (good_cells _ (proj1 D) _ _ X) as (I & A & L).
  destruct (at_ (totals n) (pi x) <? low n + margin) eqn:Near; [right|left].
  - split; [|simpl; lia]. eapply covers_le; [eapply replace_covers; eauto|simpl; lia].
    repeat split; auto. cbn [allowed]. now rewrite at_zip, A, Near.
  - destruct (replace_covers v d x n (Cell (totals n) (allowed n) (low n + margin)) D X)
      as [G%bound_le_value V]; [repeat split; simpl; auto; lia|]. simpl in G, V. lia.
Qed.

(** A part and what is left of its parent share the parent's value. *)
Lemma hand_over_sound c d nodes rest part : 0 < d -> good c ->
  try_fold (hand_over d) nodes (c, empty_part c d) = Ok (rest, part) ->
  good rest /\ covers (d * (value c - value rest)) part.
Proof.
  intros D G H.
  assert (Slack : forall e, slack (d * scale c) e (get (in_force (empty_part c d)) e)
                            = d * slack (scale c) e (get (in_force c) e)).
  { intros e. unfold slack. cbn [empty_part in_force]. rewrite get_table_of. cbn [fst snd].
    rewrite !at_vmap. lia. }
  pose (P := fun '(a, b) => good a /\ good b /\ (in_force a = in_force c /\ scale a = scale c) /\
    (in_force b = in_force (empty_part c d) /\ scale b = d * scale c) /\
    forall x, get (cells a) x = get (cells c) x /\ get (cells b) x = None \/
      get (cells a) x = None /\ get (cells b) x = option_map (magnify d) (get (cells c) x)).
  assert (Kept : P (rest, part)); [eapply try_fold_keeps; [|exact H|]|]; clear H.
  - intros [a b] x s _ H (A & B & FA & FB & Split). unfold hand_over in H. passed H.
    apply cell_at_spec in R. cbn [fst snd] in *. destruct (Split x) as [[Own N]|[]]; [|congruence].
    destruct (good_cells _ A _ _ R) as (I & Al & L). split; [now apply replace_good|].
    split; [|split; [exact FA|split; [exact FB|]]].
    + apply replace_good; auto. intros n [= <-]. repeat split; auto. simpl. rewrite at_vmap. nia.
    + intros y. cbn [replace_cell cells]. rewrite !get_set.
      destruct (same_spec y x) as [->|]; [right; now rewrite <- Own, R|apply Split].
  - split; [easy|]. split; [|auto]. split; [now rewrite zsum_zero|easy|].
    intros e I%G. cbn [scale empty_part]. rewrite Slack. nia.
  - destruct Kept as (A & B & [FA SA] & [FB SB] & Split). repeat (split; [assumption|]).
    unfold value.
    match goal with |- _ <= d * (?a + ?b - (?e + ?f)) =>
      replace (d * (a + b - (e + f))) with (d * (a - e) + d * (b - f)) by lia end.
    apply Z.add_le_mono; apply zsum_split.
    + intros x _. destruct (Split x) as [[-> ->]|[-> ->]], (get (cells c) x); simpl;
        rewrite ?at_vmap; lia.
    + intros e I%G. unfold inner_slack, has. rewrite FA, SA, FB, SB, Slack.
      set (s := slack _ _ _) in *. assert (0 <= d * s) by nia.
      destruct (nodes_of e) as [x y]. cbn [fst snd].
      destruct (Split x) as [[-> ->]|[-> ->]], (Split y) as [[-> ->]|[-> ->]],
        (get (cells c) x), (get (cells c) y); simpl; lia.
Qed.

Definition is_sound (deeper : case -> list Z -> list step -> result Z) : Prop :=
  forall v c nodes steps w, deeper c nodes steps = Ok w -> covers v c -> w <= v.

Lemma leaf_sound deeper v c parts w :
  is_sound deeper -> leaf_worth deeper c parts = Ok w -> covers v c -> w <= v.
Proof.
  unfold leaf_worth. intros Deeper H C. passed H.
  apply (try_fold_keeps (fun s => covers (v - snd s) (fst s))) in R.
  - destruct R as [G%bound_le_value V]. lia.
  - clear R. intros [b u] [nodes d steps] s _ H [G V]. cbn [add_part fst snd] in *. passed H.
    destruct a0 as [rest part]. apply hand_over_sound in R as [G' P]; [|lia|easy].
    apply (Deeper _ _ _ _ _ R0) in P. split; [easy|]. cbn [fst snd].
    enough ((a1 + d - 1) / d < value b - value rest + 1) by lia. apply Z.div_lt_upper_bound; lia.
  - now rewrite Z.sub_0_r.
Qed.

(** A leaf so far is worth at most [v], or else the labelling falls under a waiting case. *)
Definition accounted (v : Z) (p : progress) : Prop :=
  (exists w, snd p = Some w /\ w <= v) \/ Exists (covers v) (fst p).

Lemma accounted_lesser v l o w : accounted v (l, o) \/ w <= v -> accounted v (l, lesser o (Some w)).
Proof.
  unfold accounted. simpl. intros [[(b & -> & B)|]|]; auto; left; [|destruct o]; simpl;
    eexists; split; try reflexivity; lia.
Qed.

Lemma finish_sound deeper v c next p p' : is_sound deeper -> finish deeper c next p = Ok p' ->
  accounted v p \/ covers v c -> accounted v p'.
Proof.
  intros Deeper H A. destruct next as [x labels|parts], p; cbn [finish] in H; passed H.
  - apply cell_at_spec in R. destruct A as [[|]|C]; [now left|right; simpl; auto|right].
    clear T. set (first := sparse _ _ _). destruct (at_ first (pi x)) eqn:F; [|right]; left;
      apply restrict_sound; auto. now rewrite at_vmap, F.
  - apply accounted_lesser. destruct A; eauto using leaf_sound.
Qed.

Lemma take_step_sound deeper v nodes p s p' : is_sound deeper ->
  take_step deeper nodes p s = Ok p' -> accounted v p -> accounted v p'.
Proof.
  intros Deeper H A. destruct s, p as [[|c waiting] o]; [easy|]. cbn [take_step fst snd] in H.
  passed H. assert (B : accounted v (waiting, o) \/ covers v a).
  { destruct A as [|[C|]%Exists_cons]; [now do 2 left|right|now left; right].
    eapply try_fold_keeps; [|eassumption|exact C]. intros ? ? ? _. apply enforce_sound. }
  destruct drop as [margin|]; eapply finish_sound; eauto.
  destruct B as [|[|]%(drop_sound _ margin nodes)]; auto using accounted_lesser.
Qed.

Theorem worth_sound depth : is_sound (worth depth).
Proof.
  induction depth as [|depth IH]; intros v c nodes steps w H C; [easy|].
  cbn [worth] in H. unfold tree_worth in H. passed H.
  apply (try_fold_keeps (accounted v)) in R; [|eauto using take_step_sound|now right; left].
  destruct a as [[] []]; try easy. destruct R as [(b & [= ->] & B)|[]%Exists_nil]. congruence.
Qed.
End Cases.
Arguments case : clear implicits.
