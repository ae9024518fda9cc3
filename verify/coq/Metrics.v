(** The distances that a metric's description gives, and the test that they are a metric. *)

From Zeroext Require Export Vector Distances.

Definition is_metric_on (P : Z -> Prop) (mu : Z -> Z -> Q) : Prop :=
  forall i j k, P i -> P j -> P k ->
    mu i i == 0 /\ mu i j == mu j i /\ mu i k <= mu i j + mu j k.

Record is_metric (mu : Z -> Z -> Q) : Prop := {
  diagonal : forall i, mu i i == 0;
  symmetry_of : forall i j, mu i j == mu j i;
  triangle : forall i j k, mu i k <= mu i j + mu j k
}.

Lemma nonnegative mu : is_metric mu -> forall i j, 0 <= mu i j.
Proof. intros [D S T] i j. specialize (T i j i). rewrite D, (S j i) in T. lra. Qed.

Lemma pull_back P mu f : is_metric_on P mu -> (forall i, P (f i)) ->
  is_metric (fun i j => mu (f i) (f j)).
Proof.
  intros M F.
  split; intros i; [apply (M _ (f i) (f i))|intros j; apply (M _ _ (f i))|intros; apply M]; apply F.
Qed.

(** A table's other points stand in for its point 0, which spares later proofs the ranges. *)
Definition clamp (k i : Z) : Z := if is_below k i then i else 0%Z.

Lemma clamp_below k i : below (Z.max k 1) (clamp k i).
Proof. unfold clamp, below. destruct (is_below k i) eqn:B; tests; unfold below in *; lia. Qed.

Lemma clamp_id k i : below k i -> clamp k i = i.
Proof. unfold clamp. now intros ->%is_below_spec. Qed.

(** ** Graphs *)

Definition both_ways (g : list (link Q)) : list (Z * Z * Q) :=
  flat_map' (fun e => [(tail e, head e, weight e); (head e, tail e, weight e)]) g.

Lemma in_both_ways g x y l :
  In (x, y, l) (both_ways g) <-> In (Link x y l) g \/ In (Link y x l) g.
Proof.
  unfold both_ways. rewrite flat_map'_spec, in_flat_map. split.
  - intros ([a b c] & I & [[= <- <- <-]|[[= <- <- <-]|[]]]); auto.
  - intros [I|I]; eexists; (split; [exact I|]); simpl; auto.
Qed.

Definition graph_distances (k : Z) (g : list (link Q)) : result (Z -> Z -> Q) :=
  let links := both_ways g in let near := adjacency links in let open (_ : Z) := true in
  let rows := stored (range k) (search links near None open) (table_of (fun _ => None), Nothing) in
  let mu i j := or_else 0 (get (fst (get rows i)) j) in
  need all_pairs k (fun i j => is_some (get (fst (get rows i)) j))
    or "the metric's graph is not connected";
  need forallb (fun i => is_finished (get rows i)) (range k)
       && all_pairs k (fun i j => Qeq_bool (mu i j) (mu j i) && Qle_bool 0 (mu i j))
    or "the metric's graph has a negative length";
  Ok mu.

Lemma graph_distances_sound k g mu : graph_distances k g = Ok mu ->
  (forall i j, below k i -> below k j -> is_distance (Graph g) i j (mu i j)) /\
  is_metric_on (below k) mu.
Proof.
  unfold graph_distances. set (rows := stored _ _ _). intros H. passed H.
  apply andb_prop in T0 as [F S]. set (mu i j := or_else 0 (get (fst (get rows i)) j)).
  assert (G : forall i j, below k i -> below k j -> get (fst (get rows i)) j = Some (mu i j)).
  { intros i j I J. pose proof (all_pairs_spec _ _ T i j I J) as E. unfold mu. cbn beta in E.
    now destruct (get (fst (get rows i)) j). }
  assert (R : forall i j, below k i -> below k j -> reaches g i j (mu i j)).
  { intros i j I J. generalize (G i j I J). generalize (mu i j). unfold rows.
    rewrite get_stored_in by now apply in_range. apply search_attains; [constructor|].
    intros x y l a N%adjacency_spec%in_both_ways W. eapply go; eauto using add_spec. }
  assert (N : forall i, below k i -> (exists a, get (fst (get rows i)) i = Some a /\ a <= 0) /\
    forall x y l a, In (x, y, l) (both_ways g) -> get (fst (get rows i)) x = Some a ->
      exists b, get (fst (get rows i)) y = Some b /\ b <= a + l).
  { tests. intros i I%in_range. specialize (F i I). unfold rows in *.
    rewrite get_stored_in in * by easy. apply no_shortcut in F as [Start Step]. split; [easy|].
    intros x y l a E%adjacency_spec X. now destruct (Step _ _ _ _ E eq_refl X) as [(? & ? & _)|]. }
  assert (L : forall i j l d, below k i -> below k j -> reaches g j l d ->
    exists b, get (fst (get rows i)) l = Some b /\ b <= mu i j + d).
  { intros i j l d I J W. induction W as [|x y d c d' _ (a & X & A) E%in_both_ways D].
    - exists (mu i j). split; [auto|lra].
    - destruct (proj2 (N i I) _ _ _ _ E X) as (b & Y & B). exists b. split; [easy|lra]. }
  assert (U : forall i j l d, below k i -> below k j -> below k l -> reaches g j l d ->
    mu i l <= mu i j + d).
  { intros i j l d I J K W. destruct (L i j l d I J W) as (b & Y & B).
    rewrite G in Y by easy. congruence. }
  assert (Z : forall i, below k i -> mu i i <= 0).
  { intros i I. destruct (proj1 (N i I)) as (a & Y & B). rewrite G in Y by easy. congruence. }
  split.
  - intros i j I J. split; [now apply R|]. intros d W%(U i); auto.
    specialize (Z i I). fold (mu i j). lra.
  - intros i j l I J K. pose proof (all_pairs_spec _ _ S i j I J) as A.
    pose proof (all_pairs_spec _ _ S i i I I) as B. cbn beta in A, B. tests.
    repeat split; auto. apply Qle_antisym; auto.
Qed.

(** ** Matrices *)

Definition is_matrix_metric (k : Z) (mu : Z -> Z -> Q) : bool :=
  let rows := stored (range k) (fun i => tabulate k (mu i)) (Rest 0) in
  all_pairs k (fun i j => let d := mu i j in
    Qeq_bool (mu i i) 0 && Qeq_bool d (mu j i) &&
    all2 (fun a b => Qle_bool a (add d b)) (get rows i) (get rows j)).

Lemma is_matrix_metric_sound k mu : is_matrix_metric k mu = true -> is_metric_on (below k) mu.
Proof.
  intros H i j l I J L. pose proof (all_pairs_spec _ _ H i j I J) as [A B]%andb_prop.
  apply (all2_spec _ _ _ l) in B.
  rewrite !get_stored_in, !at_tabulate in B by now rewrite ?in_range.
  tests. now rewrite add_spec in B.
Qed.

(** ** Any metric *)

Definition distances (k : Z) (m : metric) : result (Z -> Z -> Q) :=
  match m with
  | K2r => Ok (fun i j => if (i =? j)%Z then 0 else if xorb (i <? 2)%Z (j <? 2)%Z then 1 else 2)
  | Uniform => Ok (fun i j => if (i =? j)%Z then 0 else 1)
  | Path => Ok (fun i j => inject_Z (Z.abs (i - j)))
  | Truncated limit =>
      need (0 <? limit)%Z or "a metric is truncated below 1";
      Ok (fun i j => inject_Z (Z.min (Z.abs (i - j)) limit))
  | Matrix rows =>
      let t := array (array 0 []) (map (array 0) rows) in
      Ok (fun i j => get (get t (clamp k i)) (clamp k j))
  | Graph g =>
      do mu <- graph_distances (Z.max k 1) g; Ok (fun i j => mu (clamp k i) (clamp k j))
  end.

Lemma distances_describe k m mu : distances k m = Ok mu ->
  forall s t, below k s -> below k t -> is_distance m s t (mu s t).
Proof.
  intros H s t S T. destruct m; cbn [distances] in H; passed H; try reflexivity;
    rewrite !clamp_id by easy; unfold below in *.
  - rewrite (get_array _ _ s) by easy. unfold item at 1. rewrite map_nth. now apply get_array.
  - apply (graph_distances_sound _ _ _ R); unfold below; lia.
Qed.

(** Only a matrix can fail to be a metric. *)
Definition is_tested_metric (k : Z) (m : metric) (mu : Z -> Z -> Q) : bool :=
  match m with Matrix _ => is_matrix_metric (Z.max k 1) mu | _ => true end.

Definition metric_distances (k : Z) (m : metric) : result (Z -> Z -> Q) :=
  do mu <- distances k m;
  need is_tested_metric k m mu or "a matrix of distances is no metric";
  Ok mu.

Lemma metric_distances_sound k m mu :
  metric_distances k m = Ok mu -> distances k m = Ok mu /\ is_metric mu.
Proof.
  unfold metric_distances, is_tested_metric. intros H. passed H. split; [easy|].
  destruct m; cbn [distances] in R; passed R.
  1, 2: split; intros; repeat match goal with
    | |- context [(?a =? ?b)%Z] => destruct (Z.eqb_spec a b); subst
    end; try congruence; repeat destruct (_ <? 2)%Z; easy.
  1, 2: split; intros; rewrite <- ?inject_Z_plus, <- ?Zle_Qle; unfold Qeq; simpl; lia.
  - apply is_matrix_metric_sound in T. apply (pull_back _ _ (clamp k)) in T; [|apply clamp_below].
    assert (C : forall i, clamp k (clamp k i) = clamp k i).
    { intros i. unfold clamp. destruct (is_below k i) eqn:B; [now rewrite B|].
      now destruct (is_below k 0). }
    destruct T as [D S U]. split; intros i; [specialize (D i)|intros j; specialize (S i j)
      |intros j l; specialize (U i j l)]; now rewrite !C in *.
  - eapply pull_back; [apply (graph_distances_sound _ _ _ R0)|apply clamp_below].
Qed.
