(** The lower bound from potentials under a metric: ties and flows move the cost of the pairs into
    the terms, and the parts share what capacity is spare. *)

From Zeroext Require Export Cones.
Local Open Scope Z_scope.

Record ledger := Ledger { own : terms; spare : table (Z * Z) Z }.

Section Potentials.
Variables (net : network) (tables : survey net).
Local Notation node := (is_below (node_count net)).

(** The pairs that can cost anything, with their capacities. *)
Definition remaining_pairs : list (link Q) :=
  flat_map' (fun '((x, y), c) =>
    if same (place_at net tables x) (place_at net tables y) then [] else [Link x y c])
    (entries (capacity net tables)).

Section Ledger.
Variable r : ruler.

Definition pull (ts : ledger) (x w s : Z) : ledger :=
  Ledger (charge (own ts) x w (row r s)) (spare ts).

Definition widen (ts : ledger) (e : Z * Z) (w : Z) : ledger :=
  Ledger (own ts) (alter (spare ts) e (Z.add w)).

Definition add_pair (ts : ledger) (e : link Z) : result ledger :=
  need node (tail e) && node (head e) && (0 <=? weight e) or "a capacity is negative";
  Ok match tie net tables (tail e), tie net tables (head e) with
     | Some s, _ => pull ts (head e) (weight e) s
     | None, Some s => pull ts (tail e) (weight e) s
     | None, None => widen ts (tail e, head e) (weight e)
     end.

Definition add_arc (s : Z) (ts : ledger) (a : link Z) : result ledger :=
  let e := ordered (tail a) (head a) in
  need node (tail a) && node (head a) && is_below (size r) s && (0 <? weight a)
    or "an arc is out of range";
  need (weight a <=? get (spare ts) e) or "a flow overfills an edge";
  Ok (widen (pull (pull ts (head a) (weight a) s) (tail a) (- weight a) s) e (- weight a)).

Definition ledger_of (first : terms) (pairs : list (link Z)) (flows : list flow) : result ledger :=
  do ts <- try_fold add_pair pairs (Ledger first (table_of (fun _ => 0)));
  try_fold (fun ts f => try_fold (add_arc (origin f)) (flow_arcs f) ts) flows ts.

(** ** Soundness in whole units *)

Variable pi : Z -> Z.
Local Notation U := (range (node_count net)).
Local Notation M x y := (apart r (pi x) (pi y)).
Hypothesis Range : forall x, is_node net x -> below (size r) (pi x).
Hypothesis Tied : forall x t, tie net tables x = Some t -> is_node net x /\ pi x = t.
Hypothesis Metric : forall s t u, below (size r) s -> below (size r) t -> below (size r) u ->
  0 <= apart r s t /\ apart r s t = apart r t s /\ apart r s u <= apart r s t + apart r t u.

Definition energy (ts : ledger) : Z :=
  sum_of_terms net pi (own ts) +
  zsum (fun e => get (spare ts) e * M (fst e) (snd e)) (list_prod U U).

Definition suits (ts : ledger) : Prop := allows pi (own ts) /\ forall e, 0 <= get (spare ts) e.

Lemma energy_pull ts x w s :
  is_node net x -> energy (pull ts x w s) = energy ts + w * apart r s (pi x).
Proof. intros X. unfold energy, pull, apart. cbn [own spare]. rewrite sum_charged by easy. lia. Qed.

Lemma energy_widen ts x y w : is_node net x -> is_node net y ->
  energy (widen ts (x, y) w) = energy ts + w * M x y.
Proof.
  intros X Y. unfold energy. cbn [widen own spare].
  rewrite (zsum_alter (fun e c => c * M (fst e) (snd e)));
    [simpl; lia|apply NoDup_pairs|apply in_prod]; now apply range_spec.
Qed.

Lemma suits_widen ts e w : suits ts -> 0 <= w + get (spare ts) e -> suits (widen ts e w).
Proof.
  intros [A S] W. split; [exact A|]. intros f. cbn [widen spare]. rewrite get_alter.
  now destruct (same f e).
Qed.

Lemma add_pair_sound ts e ts' : add_pair ts e = Ok ts' -> suits ts ->
  suits ts' /\ energy ts' <= energy ts + weight e * M (tail e) (head e).
Proof.
  unfold add_pair. intros H S. passed H. tests.
  destruct (Metric (pi (tail e)) (pi (head e)) (pi (head e))) as (_ & Sym & _); auto.
  destruct (tie _ _ (tail e)) eqn:X; [|destruct (tie _ _ (head e)) eqn:Y].
  - apply Tied in X as [_ <-]. now rewrite energy_pull.
  - apply Tied in Y as [_ <-]. now rewrite energy_pull, Sym.
  - rewrite energy_widen by easy. split; [|easy]. apply suits_widen; [easy|].
    pose proof (proj2 S (tail e, head e)). lia.
Qed.

Lemma add_arc_sound s ts a ts' : add_arc s ts a = Ok ts' -> suits ts ->
  suits ts' /\ energy ts' <= energy ts.
Proof.
  unfold add_arc. intros H S. passed H. tests. split; [apply suits_widen; [exact S|simpl; lia]|].
  destruct (Metric (pi (tail a)) (pi (head a)) s) as (_ & Sym & _); auto.
  destruct (Metric s (pi (tail a)) (pi (head a))) as (_ & _ & Tri); auto.
  apply (Z.mul_le_mono_nonneg_l _ _ (weight a)) in Tri; [|lia].
  unfold ordered. destruct (tail a <=? head a); rewrite energy_widen, !energy_pull, <- ?Sym
    by easy; lia.
Qed.

Lemma ledger_of_sound first pairs flows ts :
  allows pi first -> ledger_of first pairs flows = Ok ts ->
  suits ts /\
  energy ts <= sum_of_terms net pi first + zsum (fun e => weight e * M (tail e) (head e)) pairs.
Proof.
  unfold ledger_of. intros A H. passed H.
  apply (try_fold_adds suits energy (fun e => weight e * M (tail e) (head e)))
    in R as [S E]; [|eauto using add_pair_sound|easy].
  unfold energy at 2 in E. rewrite zsum_zero in E by easy. cbn [own] in E.
  pattern ts. eapply try_fold_keeps; [|exact H|split; [easy|lia]].
  intros u f u' _ F [Su Eu]. pattern u'. eapply try_fold_keeps; [|exact F|easy].
  intros v arc v' _ V [Sv Ev]. apply add_arc_sound in V as []; [split|]; easy || lia.
Qed.

Definition ledger_worth (ts : ledger) : list part -> result Z :=
  whole_worth net (fun e => e) (offer_cone r (get (spare ts))) (own ts).

Lemma ledger_worth_sound ts parts w : is_ruler r -> suits ts -> ledger_worth ts parts = Ok w ->
  w <= energy ts.
Proof.
  intros Ruler [A S]. apply whole_worth_sound; [apply NoDup_pairs; apply range_spec| | |easy].
  - intros [x y] [X%in_range Y%in_range]%in_prod_iff. cbn [fst snd].
    destruct (Metric (pi x) (pi y) (pi y)) as [P _]; auto. specialize (S (x, y)). nia.
  - apply offer_cone_sound; [easy|]. intros x ?%in_range. auto.
Qed.
End Ledger.

(** ** The bound *)

Definition is_untied (p : part) : bool :=
  let '(Part nodes _ _) := p in forallb (fun x => negb (is_some (tie net tables x))) nodes.

Definition potentials_bound (form : metric) costs (unit : option Q) flows parts : result Q :=
  do mu <- metric_distances (label_count net) form;
  do measured <- ruler_of (label_count net) form mu;
  let '(r, delta) := measured in
  let pairs := remaining_pairs in
  let u := match unit with
           | Some u => u
           | None => or_one (fold_left (fun g e => common_unit g (weight e)) pairs 0) * delta
           end%Q in
  let gamma := (u / delta)%Q in
  need negb (Qle_bool u 0) or "the unit is not positive";
  let whole := map' (fun e => Link (tail e) (head e) (in_units gamma (weight e))) pairs in
  need forallb (fun e => is_multiple gamma (weight e)) pairs && arcs_fit net tables gamma whole
    or "the unit does not divide a capacity";
  need forallb is_untied parts or "a node of a part is tied";
  do first <- own_terms net tables u costs;
  do ts <- ledger_of r first whole flows;
  do w <- ledger_worth r ts parts;
  Ok (u * inject_Z w)%Q.

Local Open Scope Q_scope.

Lemma whole_metric r delta mu : is_metric mu -> 0 < delta ->
  (forall s t, below (size r) s -> below (size r) t -> delta * inject_Z (apart r s t) == mu s t) ->
  forall s t u, below (size r) s -> below (size r) t -> below (size r) u ->
  (0 <= apart r s t /\ apart r s t = apart r t s /\ apart r s u <= apart r s t + apart r t u)%Z.
Proof.
  intros M D E s t u S T U. pose proof (nonnegative _ M s t) as N.
  pose proof (symmetry_of _ M s t) as Sym. pose proof (triangle _ M s t u) as Tri.
  rewrite <- !E in N by easy. rewrite <- !E in Sym by easy. rewrite <- !E in Tri by easy.
  rewrite !Zle_Qle, inject_Z_plus, <- inject_Z_injective. change (inject_Z 0) with 0.
  repeat split; nra.
Qed.

Theorem potentials_bound_sound form mu costs constant unit flows parts b pi :
  well_formed net -> distances (label_count net) form = Ok mu ->
  potentials_bound form costs unit flows parts = Ok b ->
  is_labelling net costs pi mu -> constant + b <= cost net costs constant pi mu.
Proof.
  unfold potentials_bound. intros Formed D H [Allowed Free]. passed H.
  apply metric_distances_sound in R as [D' Metric]. rewrite D in D'. injection D' as <-.
  destruct a0 as [r delta]. apply ruler_of_sound in R0 as (Size & Ruler & Delta & E); [|easy].
  set (u := match unit with Some u => u | None => _ end) in H. set (whole := map' _ _) in H.
  clearbody u whole. passed H. rename a into first, a0 into ts, a1 into w. tests.
  apply (own_terms_sound _ _ _ pi _ constant) in R as [Allows Own]; auto.
  destruct Formed as (_ & _ & Ties), Allowed as (Range & Tied & _).
  unfold is_label in Range. rewrite <- Size in E, Range.
  pose proof (whole_metric _ _ _ Metric Delta E) as Whole.
  assert (Ends : forall e, In e whole -> is_node net (tail e) /\ is_node net (head e)).
  { clear - R0. unfold ledger_of in R0. passed R0. clear R0. revert R.
    generalize (Ledger first (table_of (fun _ => 0%Z))).
    induction whole as [|f l IH]; [easy|]. simpl. intros old H e I. passed H.
    destruct I as [<-|]; [|eauto]. unfold add_pair in R. passed R. now tests. }
  apply (ledger_of_sound _ pi) in R0 as [S Energy]; auto;
    [|intros x t I%tie_in; split; [eapply Ties|]; eauto].
  apply (ledger_worth_sound _ pi) in R1; auto.
  pose proof (Z.le_trans _ _ _ R1 Energy) as W. rewrite Zle_Qle, inject_Z_plus, inject_zsum in W.
  apply (Qmult_le_l _ _ u T) in W. rewrite W, Qmult_plus_distr_r, <- sum_scale, Qplus_assoc.
  apply Qplus_le_compat; [exact Own|].
  rewrite <- (fits_weigh net _ (scaled (u / delta) whole)); eauto using arcs_fit_sound;
    [|intros _ x y; apply Metric|intros; apply (nonnegative _ Metric)].
  rewrite weigh_scaled. unfold zweigh. rewrite <- sum_scale. apply sum_le. intros e []%Ends.
  rewrite <- E, inject_Z_mult by auto. apply Qle_lteq. right. field. lra.
Qed.
End Potentials.
