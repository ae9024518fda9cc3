(** The lower bound from layers of multiflows.

    The conditions (2.2) and (2.3) are not tested: they follow when the two bounds meet. *)

From Zeroext Require Export Network.

Section Layers.
Variables (net : network) (tables : survey net).

(** ** One layer, with the metric [nu] on the classes of the terminals *)

Section Layer.
Variables (class : Z -> Z) (nu : Z -> Z -> Q).

(** The nodes that are tied to the class [u] count as one, and so do those of [v]. *)
Definition site (u v x : Z) : place :=
  match tie net tables x with
  | Some t => let c := class t in if (c =? u)%Z || (c =? v)%Z then Terminal c else Node x
  | None => Node x
  end.

(** Add to [worth] the weight that the flow delivers, times the distance between its ends. *)
Definition add_flow (worth : Q) (f : flow * Z) : result Q :=
  let u := class (origin (fst f)) in let v := class (snd f) in
  let left := excess (site u v) (flow_arcs (fst f)) in
  need is_positive (flow_arcs (fst f)) or "a weight is not positive";
  need every (fun p e => same p (Terminal u) || same p (Terminal v) || Qeq_bool e 0) left
    or "a flow is not conserved";
  Ok (add worth (get left (Terminal v) * nu u v)).

Definition layer_bound (m : multiflow) : result Q :=
  do flows <- flows_of net tables m;
  let unit := one_over (denominator m) in
  need arcs_fit net tables unit (flat_map' (fun f => flow_arcs (fst f)) flows)
    or "an edge carries more than its capacity";
  do worth <- try_fold add_flow flows 0;
  Ok (unit * worth).

Variable pi : Z -> Z.
Hypothesis Metric : is_oriented net nu.
Hypothesis Tied : forall x t, In (x, t) (ties net) -> pi x = t.
Let m x y := nu (class (pi x)) (class (pi y)).

Lemma add_flow_sound w f w' : add_flow w f = Ok w' -> w' <= w + zweigh m (flow_arcs (fst f)).
Proof.
  unfold add_flow. set (u := class (origin _)). set (v := class (snd f)).
  set (arcs := flow_arcs _). intros H. passed H. rewrite add_spec.
  pose (g p := nu u match p with Terminal c => c | Node x => class (pi x) end).
  assert (G : forall x, g (site u v x) = nu u (class (pi x))).
  { intros x. unfold site. destruct (tie _ _ x) eqn:E; [|easy]. apply tie_in, Tied in E as <-.
    now destruct (_ || _). }
  assert (rise (site u v) g arcs <= zweigh m arcs).
  { apply sum_le. intros a I. unfold is_positive in T. tests. apply T in I. rewrite !G.
    assert (0 <= inject_Z (weight a)) by (apply inject_nonneg; lia).
    pose proof (oriented_triangle _ _ Metric u (class (pi (tail a))) (class (pi (head a)))).
    unfold m. nra. }
  set (d := get _ _). pose (l := (Terminal v, - d) :: arc_ends (site u v) arcs).
  enough (E : 0 <= sum (fun e => snd e * g (fst e)) l).
  { cbn [l sum fold_right] in E.
    fold (sum (fun e => snd e * g (fst e)) (arc_ends (site u v) arcs)) in E.
    rewrite rise_ends in E. change (g (fst _)) with (nu u v) in E. cbn [snd] in E. lra. }
  apply sum_by_key. intros p.
  change (0 <= ((if same p (Terminal v) then - d else 0)
                + share fst snd (arc_ends (site u v) arcs) p) * g p).
  rewrite <- excess_share. pose proof (every_spec _ _ p T0 (excess_base _ _)) as C. cbn beta in C.
  destruct (same_spec p (Terminal v)) as [E|]; [rewrite E; fold d; lra|].
  destruct (same_spec p (Terminal u)) as [E|];
    [rewrite E; unfold g; rewrite (oriented_diagonal _ _ Metric); lra|].
  destruct C as [->| ->%Qeq_bool_iff]; lra.
Qed.

Lemma layer_bound_sound flow b :
  layer_bound flow = Ok b -> free_on_infinite net m -> b <= weigh m (edges net).
Proof.
  unfold layer_bound. intros H I. passed H. rename a into flows, a0 into worth.
  apply arcs_fit_sound, (fits_weigh _ m) in T; auto;
    [|intros D x y; now apply Metric|intros; apply Metric].
  rewrite weigh_scaled, flat_map'_spec in T. unfold zweigh in T. rewrite sum_flat_map in T.
  enough (worth <= 0 + sum (fun f => zweigh m (flow_arcs (fst f))) flows)
    by (pose proof (one_over_nonneg (denominator flow)); unfold zweigh in *; nra).
  clear T R. revert R0. generalize 0. induction flows as [|f flows IH]; simpl; intros w H; passed H.
  - lra.
  - apply add_flow_sound in R. apply IH in H. lra.
Qed.
End Layer.

(** ** All layers *)

Variables (form : metric) (mu : Z -> Z -> Q).

(** A layer's metric on the terminals, and its bound. *)
Definition read_layer (l : layer) : result ((Z -> Z -> Q) * Q) :=
  do nu <- match own_metric l with
           | Some q => metric_distances (point_count q) (point_metric q)
           | None => metric_distances (label_count net) form
           end;
  let class := match own_metric l with
               | Some q => let t := lookup (points q) in fun s => or_else 0%Z (get t s)
               | None => fun s => s
               end in
  let nu := orient net nu in
  do bound <- layer_bound class nu (layer_flow l);
  Ok (fun s t => nu (class s) (class t), bound).

Definition is_whole_metric (layers : list layer) : bool :=
  match layers with [Layer None _] => true | _ => false end.

Definition layers_bound (layers : list layer) : result Q :=
  do read <- try_fold (fun read l => do r <- read_layer l; Ok (r :: read)) layers [];
  need is_whole_metric layers ||
       all_pairs (label_count net) (fun s t =>
         Qeq_bool (total (fun r => fst r s t) read) (orient net mu s t))
    or "the layers do not add up to the metric";
  Ok (total snd read).

Hypothesis Formed : well_formed net.
Hypothesis Distances : distances (label_count net) form = Ok mu.

Theorem layers_bound_sound layers b costs pi : layers_bound layers = Ok b ->
  is_labelling net costs pi (orient net mu) ->
  b <= weigh (fun x y => orient net mu (pi x) (pi y)) (edges net).
Proof.
  unfold layers_bound. intros H [(Range & Tied & _) Finite]. passed H. rename a into read.
  pose (m (r : (Z -> Z -> Q) * Q) x y := fst r (pi x) (pi y)).
  assert (Each : forall r, In r read -> (forall x y, 0 <= m r x y) /\
    (free_on_infinite net (m r) -> snd r <= weigh (m r) (edges net))).
  { clear T. pattern read. eapply try_fold_keeps; [|exact R|easy].
    clear R. intros s l s' _ H IH. passed H. intros r [<-|]; [|auto].
    unfold read_layer in R. passed R.
    assert (M : is_metric a0) by (destruct (own_metric l); now apply metric_distances_sound in R0).
    apply (orient_metric net) in M. split; [intros; apply M|].
    exact (layer_bound_sound _ _ pi M Tied _ _ R1). }
  assert (Sum : forall x y, is_node net x -> is_node net y ->
    sum (fun r => m r x y) read == orient net mu (pi x) (pi y)).
  { intros x y X%Range Y%Range. apply orb_prop in T as [T|T].
    - destruct layers as [|[[] f] []]; try easy. cbn [try_fold] in R. passed R. passed R0.
      unfold read_layer in R. cbn [own_metric] in R. passed R.
      apply metric_distances_sound in R0 as [E _]. rewrite Distances in E. injection E as <-.
      apply Qplus_0_r.
    - pose proof (all_pairs_spec _ _ T _ _ X Y) as E%Qeq_bool_iff. now rewrite total_spec in E. }
  destruct Formed as (Edges & Infinite & _). rewrite total_spec.
  apply Qle_trans with (sum (fun r => weigh (m r) (edges net)) read).
  - apply sum_le. intros r I. apply Each; [easy|]. intros x y E.
    apply Qle_antisym; [|now apply Each].
    rewrite <- (Finite x y E), <- Sum by now apply Infinite in E.
    apply (sum_member (fun r => m r x y)); [intros; now apply Each|easy].
  - unfold weigh. rewrite (sum_eq _ (fun e => weight e * sum (fun r => m r (tail e) (head e)) read)
      (edges net)) by (intros e I%Edges; now rewrite Sum).
    clear. induction read as [|r read IH]; simpl; [apply sum_nonneg; intros; lra|].
    rewrite (sum_eq (fun e => _ * (_ + _)) _ _ (fun e _ => Qmult_plus_distr_r _ _ _)), sum_plus.
    lra.
Qed.
End Layers.
